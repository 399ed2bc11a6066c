//! Parses one block of lines into fixes.

use std::borrow::Cow;

use jiff::civil::DateTime;
use jiff::tz::Offset;
use rustc_hash::FxHashMap;

use super::blocks::Block;
use super::detect::columns::Role;
use super::detect::time::{self, Clue, DateOrder, Stamp};
use super::error::problem;
use super::lines::{decode, lines};
use super::options::ReadOptions;
use crate::geo::gcj02;
use crate::geo::great_circle::Position;
use crate::input::table::split_row;
use crate::input::{Problem, number, quoted};
use crate::traces::track::fix::RawFix;

/// A receiver with no position reports 0, 0, or a hair from it.
const NULL_ISLAND_DEGREES: f64 = 0.01;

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
    pub instants: u64,
    pub undated: u64,
    pub day_first: u64,
    pub month_first: u64,
    pub first_unreadable: Option<Problem>,
    pub first_ambiguous: Option<Problem>,
}

impl RowCounts {
    pub fn add(&mut self, other: Self) {
        self.rows += other.rows;
        self.unreadable += other.unreadable;
        self.at_zero += other.at_zero;
        self.outside_dates += other.outside_dates;
        self.instants += other.instants;
        self.undated += other.undated;
        self.day_first += other.day_first;
        self.month_first += other.month_first;
        for (ours, theirs) in [
            (&mut self.first_unreadable, other.first_unreadable),
            (&mut self.first_ambiguous, other.first_ambiguous),
        ] {
            *ours = ours
                .take()
                .into_iter()
                .chain(theirs)
                .min_by_key(|problem| (problem.file.clone(), problem.line));
        }
    }
}

/// A block's fixes. Cabs and statuses are numbered within the block.
#[derive(Default)]
pub struct Parsed {
    pub cabs: Names,
    pub statuses: Names,
    pub fixes: Vec<Vec<RawFix>>,
    pub counts: RowCounts,
}

/// The column at fault, if one is, and the cause.
type Fault = (Option<usize>, String);

struct Parser<'a> {
    block: &'a Block<'a>,
    options: &'a ReadOptions,
    order: Option<DateOrder>,
    /// By [`Role`].
    columns: [Option<usize>; Role::ALL.len()],
    parsed: Parsed,
}

pub fn parse(block: &Block, options: &ReadOptions, order: Option<DateOrder>) -> Parsed {
    let columns = Role::ALL.map(|role| block.layout.columns.find(role));
    let mut parser = Parser {
        block,
        options,
        order,
        columns,
        parsed: Parsed::default(),
    };
    let text = decode(&block.bytes);
    let mut cells = Vec::new();
    for (line, text) in (block.first_line..).zip(lines(&text)) {
        let split = split_row(text, block.layout.separator, &mut cells);
        if line <= block.layout.preamble_lines
            || (split.is_ok() && cells.iter().all(|cell| cell.is_empty()))
        {
            continue;
        }
        parser.parsed.counts.rows += 1;
        let outcome = split
            .map_err(|open| (None, open.to_string()))
            .and_then(|_| parser.row(&cells, line));
        if let Err((column, cause)) = outcome {
            let counts = &mut parser.parsed.counts;
            counts.unreadable += 1;
            counts.first_unreadable.get_or_insert_with(|| Problem {
                column: column.map(|column| column + 1),
                ..problem(block.path, cause).on_line(line)
            });
        }
    }
    parser.parsed
}

impl Parser<'_> {
    fn row(&mut self, cells: &[Cow<str>], line: usize) -> Result<(), Fault> {
        let columns = self.columns;
        let fault = |role: Role, cause: String| (columns[role as usize], cause);
        let cell = |role: Role| match columns[role as usize].map(|column| cells.get(column)) {
            None => Ok(""),
            Some(Some(cell)) if !cell.is_empty() || role == Role::Occupied => Ok(&**cell),
            Some(_) => Err(fault(role, format!("{} is missing", role.name()))),
        };
        let degrees = |role: Role| {
            let text = cell(role)?;
            number::small(text)
                .map_err(|error| fault(role, format!("{} {} {error}", role.name(), quoted(text))))
        };
        let (lat, lon) = (degrees(Role::Lat)?, degrees(Role::Lon)?);
        let position = Position::from_lat_lon(lat, lon).map_err(|error| {
            (
                None,
                format!("{error}; are lat and lon in degrees, and the right way round?"),
            )
        })?;
        let position = match self.options.is_gcj02 {
            true => gcj02::to_wgs84(position),
            false => position,
        };
        let (cab, status) = (cell(Role::Cab)?, cell(Role::Occupied)?);
        let spelling = match (cell(Role::Date)?, cell(Role::Time)?) {
            (date, time) if date.is_empty() || carries_its_date(time) => Cow::Borrowed(time),
            (date, time) => Cow::Owned(format!("{date} {time}")),
        };
        let no_time = || {
            let forms = "epoch seconds or milliseconds, or a time such as 2024-05-17 18:05:09";
            fault(
                Role::Time,
                format!("time {} is not {forms}", quoted(&spelling)),
            )
        };
        let (stamp, clue) = time::parse(&spelling, self.order).ok_or_else(no_time)?;
        let stamp = match stamp {
            Stamp::Offset(local, _) if self.options.lacks_zone() => Stamp::Local(local),
            stamp => stamp,
        };
        let time = self.seconds(stamp).ok_or_else(no_time)?;
        self.note(stamp, clue, &spelling, line);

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
            let status = parsed.statuses.number(status) as u32;
            parsed.fixes[cab].push(RawFix {
                time,
                place: position.into(),
                status,
            });
        }
        Ok(())
    }

    fn seconds(&self, stamp: Stamp) -> Option<u32> {
        let in_zone =
            |local: DateTime| Some(self.options.clock.0.to_timestamp(local).ok()?.as_second());
        let seconds = match stamp {
            Stamp::Instant(seconds) => seconds,
            Stamp::Offset(local, offset_s) => {
                Offset::UTC.to_timestamp(local).ok()?.as_second() - offset_s
            }
            Stamp::Local(local) | Stamp::TimeOfDay(local) => in_zone(local)?,
        };
        seconds.try_into().ok()
    }

    fn note(&mut self, stamp: Stamp, clue: Clue, spelling: &str, line: usize) {
        let counts = &mut self.parsed.counts;
        counts.instants += u64::from(matches!(stamp, Stamp::Instant(_) | Stamp::Offset(..)));
        counts.undated += u64::from(matches!(stamp, Stamp::TimeOfDay(_)));
        counts.day_first += u64::from(clue == Clue::DayFirst);
        counts.month_first += u64::from(clue == Clue::MonthFirst);
        if clue == Clue::Ambiguous && counts.first_ambiguous.is_none() {
            let cause = format!(
                "in {} the day or the month could come first",
                quoted(spelling)
            );
            counts.first_ambiguous = Some(problem(self.block.path, cause).on_line(line));
        }
    }
}

fn carries_its_date(time: &str) -> bool {
    time.len() > "00:00:00".len()
        && time::parse(time, None).is_some_and(|(stamp, _)| !matches!(stamp, Stamp::TimeOfDay(_)))
}
