//! Parses one block of lines into fixes.

use std::borrow::Cow;
use std::path::Path;

use jiff::tz::TimeZone;
use rustc_hash::FxHashMap;

use super::blocks::Block;
use super::detect::columns::Role;
use super::detect::time::{self, Clue, DateOrder, Stamp};
use super::detect::{split_time, status};
use super::options::ReadOptions;
use super::rollover::Rollover;
use super::times::TimeCounts;
use crate::formats::{Problem, quoted};
use crate::geo::gcj02;
use crate::geo::great_circle::Position;
use crate::geo::wkt;
use crate::records::track::fix::RawFix;

/// A receiver with no position reports 0, 0, or a hair from it.
pub const NULL_ISLAND_DEGREES: f64 = 0.01;
/// Coordinates above this cannot be degrees, in either order.
const MIN_PROJECTED: f64 = 1000.0;

/// Numbers texts in the order in which they are first seen.
#[derive(Default)]
pub struct Names {
    pub numbers: FxHashMap<String, usize>,
    pub bytes: usize,
}

impl Names {
    pub fn number(&mut self, name: &str) -> usize {
        let next = self.numbers.len();
        self.numbers.get(name).copied().unwrap_or_else(|| {
            self.bytes += name.len();
            self.numbers.insert(name.to_owned(), next);
            next
        })
    }
}

/// What became of the rows.
#[derive(Debug, Default)]
pub struct RowCounts {
    pub rows: u64,
    pub unreadable: u64,
    pub at_zero: u64,
    pub outside_dates: u64,
    /// The rows that their file marks as void.
    pub void: u64,
    /// These three reasons for dropping a row apply only to trips.
    pub blank_place: u64,
    pub unknown_zone: u64,
    pub stray_dates: u64,
    pub instants: u64,
    pub undated: u64,
    /// The number of rows that are in UTC according to their heading or `--utc`.
    pub in_utc: u64,
    pub times: TimeCounts,
    pub day_first: u64,
    pub month_first: u64,
    pub first_unreadable: Option<Problem>,
    pub first_ambiguous: Option<Problem>,
    pub first_unknown_zone: Option<Problem>,
}

impl RowCounts {
    /// Converts `stamp` to seconds since 1970, and counts which kind of time it is.
    pub fn seconds(
        &mut self,
        stamp: Stamp,
        is_utc: bool,
        options: &ReadOptions,
        rollover: &Rollover,
    ) -> Option<u32> {
        static UTC: TimeZone = TimeZone::UTC;
        let stamp = match stamp {
            Stamp::Offset(local, _) if options.lacks_zone() => Stamp::Local(local),
            stamp => stamp,
        };
        let in_utc = is_utc && matches!(stamp, Stamp::Local(_) | Stamp::TimeOfDay(_));
        let zone = if in_utc { &UTC } else { &options.clock.0 };
        let seconds = self.times.seconds(stamp, zone, rollover)?;
        self.in_utc += u64::from(in_utc);
        self.instants += u64::from(matches!(stamp, Stamp::Instant(_) | Stamp::Offset(..)));
        self.undated += u64::from(matches!(stamp, Stamp::TimeOfDay(_)));
        Some(seconds)
    }

    /// Counts what a date says about the order of day and month.
    pub fn note(&mut self, clue: Clue, time_text: &str, path: &Path, line: usize) {
        self.day_first += u64::from(clue == Clue::DayFirst);
        self.month_first += u64::from(clue == Clue::MonthFirst);
        if clue == Clue::Ambiguous && self.first_ambiguous.is_none() {
            let time = quoted(time_text);
            let cause = format!("in {time} the day or the month could come first");
            self.first_ambiguous = Some(Problem::in_file(path, cause).on_line(line));
        }
    }

    pub fn note_unreadable(&mut self, (column, cause): RowError, path: &Path, line: usize) {
        self.unreadable += 1;
        self.first_unreadable.get_or_insert_with(|| Problem {
            column: column.map(|column| column + 1),
            ..Problem::in_file(path, cause).on_line(line)
        });
    }

    pub fn has_dates(&self) -> bool {
        self.undated * 2 < self.rows - self.unreadable - self.void
    }

    /// A mark that leaves no row must mean something else.
    pub fn are_all_void(&self) -> bool {
        self.void > 0 && self.void + self.unreadable == self.rows
    }

    pub fn add(&mut self, other: Self) {
        self.rows += other.rows;
        self.unreadable += other.unreadable;
        self.at_zero += other.at_zero;
        self.outside_dates += other.outside_dates;
        self.void += other.void;
        self.blank_place += other.blank_place;
        self.unknown_zone += other.unknown_zone;
        self.stray_dates += other.stray_dates;
        self.instants += other.instants;
        self.undated += other.undated;
        self.in_utc += other.in_utc;
        self.times.add(other.times);
        self.day_first += other.day_first;
        self.month_first += other.month_first;
        keep_earlier(&mut self.first_unreadable, other.first_unreadable);
        keep_earlier(&mut self.first_unknown_zone, other.first_unknown_zone);
        keep_earlier(&mut self.first_ambiguous, other.first_ambiguous);
    }
}

fn keep_earlier(kept: &mut Option<Problem>, other: Option<Problem>) {
    let both = kept.take().into_iter().chain(other);
    *kept = both.min_by_key(|problem| (problem.file.clone(), problem.line));
}

/// A block's fixes. Cabs and statuses are numbered within the block.
#[derive(Default)]
pub struct Parsed {
    pub cabs: Names,
    pub statuses: Names,
    pub fixes: Vec<Vec<RawFix>>,
    pub counts: RowCounts,
}

/// What only all rows together can tell, so that it may take a second pass.
#[derive(Default)]
pub struct Pass {
    pub keeps_void: bool,
    pub order: Option<DateOrder>,
    pub rollover: Rollover,
}

/// The column at fault, if one is, and the cause.
pub type RowError = (Option<usize>, String);

struct Parser<'a> {
    block: &'a Block<'a>,
    options: &'a ReadOptions,
    pass: &'a Pass,
    is_utc: bool,
    /// This array is indexed by [`Role`].
    columns: [Option<usize>; Role::ALL.len()],
    parsed: Parsed,
}

pub fn parse(block: &Block, options: &ReadOptions, pass: &Pass) -> Parsed {
    let layout = &block.layout;
    let columns = Role::ALL.map(|role| layout.columns.find(role));
    let mut parser = Parser {
        block,
        options,
        pass,
        is_utc: options.is_utc || columns[Role::UtcTime as usize].is_some(),
        columns,
        parsed: Parsed::default(),
    };
    let mut is_void = layout.void.tester();
    block.for_each_row(layout.separator, layout.preamble_lines, |line, cells| {
        parser.parsed.counts.rows += 1;
        if !pass.keeps_void && cells.as_ref().is_ok_and(|cells| is_void(cells)) {
            parser.parsed.counts.void += 1;
            return;
        }
        let cells = cells.map_err(|cause| (None, cause));
        if let Err(error) = cells.and_then(|cells| parser.row(cells, line)) {
            parser
                .parsed
                .counts
                .note_unreadable(error, block.path, line);
        }
    });
    parser.parsed
}

impl Parser<'_> {
    fn row(&mut self, cells: &[Cow<str>], line: usize) -> Result<(), RowError> {
        let columns = self.columns;
        let error_in = |role: Role, cause: String| (columns[role as usize], cause);
        let cell = |role: Role| match columns[role as usize].map(|column| cells.get(column)) {
            None => Ok(""),
            Some(Some(cell)) if !cell.is_empty() || role == Role::Occupied => Ok(&**cell),
            Some(_) => Err(error_in(role, format!("{} is missing", role.name()))),
        };
        let format = &self.block.layout.format;
        let degrees = |role: Role| {
            let text = cell(role)?;
            format.degrees.degrees(text).map_err(|error| {
                error_in(role, format!("{} {} {error}", role.name(), quoted(text)))
            })
        };
        let (lat, lon) = match cell(Role::Point)? {
            "" => (degrees(Role::Lat)?, degrees(Role::Lon)?),
            text => wkt::point(text).map(|(x, y)| (y, x)).ok_or_else(|| {
                let cause = format!("{} is not a point such as POINT (4.88 52.38)", quoted(text));
                error_in(Role::Point, cause)
            })?,
        };
        let mut position = Position::from_lat_lon(lat, lon).map_err(|error| {
            let advice = if lat.abs().max(lon.abs()) > MIN_PROJECTED {
                "if these are projected coordinates, convert them to WGS 84 degrees"
            } else {
                "are lat and lon in degrees, and the right way round?"
            };
            (None, format!("{error}; {advice}"))
        })?;
        if self.options.is_gcj02 {
            position = gcj02::to_wgs84(position);
        }
        let cab = cell(Role::Cab)?;
        let status = cell(Role::Occupied)?;
        let half = self
            .block
            .layout
            .half_column
            .and_then(|column| cells.get(column));
        let time_text = split_time::join(
            &format.date.date(cell(Role::Date)?),
            format.time.time(cell(Role::Time)?),
            half.map_or("", |half| half),
        );
        let no_time = || {
            let forms = "epoch seconds or milliseconds, or a time such as 2024-05-17 18:05:09";
            let cause = format!("time {} is not {forms}", quoted(&time_text));
            error_in(Role::Time, cause)
        };
        let (stamp, clue) = time::parse(&time_text, self.pass.order).ok_or_else(no_time)?;
        let counts = &mut self.parsed.counts;
        let time = counts
            .seconds(stamp, self.is_utc, self.options, &self.pass.rollover)
            .ok_or_else(no_time)?;
        counts.note(clue, &time_text, self.block.path, line);

        let parsed = &mut self.parsed;
        if lat.abs().max(lon.abs()) < NULL_ISLAND_DEGREES {
            parsed.counts.at_zero += 1;
        } else if !self.options.span.contains(&time.into()) {
            parsed.counts.outside_dates += 1;
        } else {
            let cab = parsed.cabs.number(cab);
            parsed
                .fixes
                .resize_with(parsed.cabs.numbers.len(), Vec::new);
            let status = match &self.options.occupied_key {
                Some(key) if status.starts_with('{') => {
                    parsed.statuses.number(&status::in_json(status, key))
                }
                _ => parsed.statuses.number(status),
            } as u32;
            parsed.fixes[cab].push(RawFix {
                time,
                place: position.into(),
                status,
            });
        }
        Ok(())
    }
}
