//! Parses one block of lines into trips.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::cells;
use super::record::Trip;
use super::zones::Zones;
use crate::formats::{Problem, number, quoted};
use crate::geo::gcj02;
use crate::geo::great_circle::Position;
use crate::geo::heading::Heading;
use crate::geo::plane::Coordinate;
use crate::geo::wkt;
use crate::records::read::blocks::Block;
use crate::records::read::detect::trips::End::{self, Dropoff, Pickup};
use crate::records::read::detect::trips::{Field, TripLayout};
use crate::records::read::detect::{split_time, time};
use crate::records::read::options::ReadOptions;
use crate::records::read::rollover::Rollover;
use crate::records::read::rows::{NULL_ISLAND_DEGREES, Names, Pass, RowCounts};

/// The time between the places of a polyline, as in Porto's files.
const POLYLINE_STEP_S: i64 = 15;
/// A cab's first heading is that to the first place so far along its path.
const SET_OFF_M: f64 = 50.0;
const DAY_S: i64 = 86_400;

pub type TripBlock<'a> = Block<'a, TripLayout>;

/// A block's trips.
#[derive(Default)]
pub struct Parsed {
    pub cabs: Names,
    /// Each trip comes with the number of its cab within the block, if it names one.
    pub trips: Vec<(Option<usize>, Trip)>,
    /// The zone that rows name at each place.
    pub zone_ids: FxHashMap<Coordinate, String>,
    pub counts: RowCounts,
}

enum Fault {
    Blank,
    AtZero,
    UnknownZone,
    StrayDate,
    OutsideDates,
    Unreadable(Option<usize>, String),
}

struct Row<'a> {
    block: &'a TripBlock<'a>,
    file: u32,
    zones: &'a Zones<'a>,
    options: &'a ReadOptions,
    pass: &'a Pass,
    cells: &'a [Cow<'a, str>],
    line: usize,
}

pub fn parse(
    block: &TripBlock,
    file: u32,
    zones: &Zones,
    options: &ReadOptions,
    pass: &Pass,
) -> Parsed {
    let layout = &block.layout;
    let mut parsed = Parsed::default();
    // The counts are of rows, so the times of drop-offs must stay out of them.
    let mut of_dropoffs = RowCounts::default();
    let mut is_void = layout.void.tester();
    // A refund may be marked as void too, but must stay until it has met the fare that it reverses.
    let is_refund = |cells: &[Cow<str>]| layout.amounts.amount(cells).is_some_and(|sum| sum < 0.0);
    block.for_each_row(layout.separator, layout.preamble_lines, |line, cells| {
        parsed.counts.rows += 1;
        let row = match cells {
            Ok(cells) if !pass.keeps_void && is_void(cells) && !is_refund(cells) => {
                return parsed.counts.void += 1;
            }
            Ok(cells) => Row {
                block,
                file,
                zones,
                options,
                pass,
                cells,
                line,
            },
            Err(cause) => {
                return parsed
                    .counts
                    .note_unreadable((None, cause), block.path, line);
            }
        };
        match row.trip(&mut parsed.counts, &mut of_dropoffs) {
            Ok(trip) => parsed.add(&row, trip),
            Err(fault) => parsed.drop_row(&row, fault),
        }
    });
    parsed
}

impl Parsed {
    fn add(&mut self, row: &Row, trip: Trip) {
        let cab = row.cell(Field::Cab).map(|name| self.cabs.number(name));
        self.trips.push((cab, trip));
        let id = row.zone_ids(Pickup).find_map(|id| {
            if row.block.layout.looks_up_zones {
                Some(cells::zone_id(&row.zones.find(id)?.id))
            } else {
                Some(id)
            }
        });
        if let Some(id) = id {
            let known = self.zone_ids.entry(trip.place);
            let known = known.or_insert_with(|| id.to_owned());
            if id < known.as_str() {
                id.clone_into(known);
            }
        }
    }

    fn drop_row(&mut self, row: &Row, fault: Fault) {
        match fault {
            Fault::Blank => self.counts.blank_place += 1,
            Fault::UnknownZone => {
                self.counts.unknown_zone += 1;
                self.counts.first_unknown_zone.get_or_insert_with(|| {
                    let id = quoted(row.zone_ids(Pickup).next().unwrap_or_default());
                    let cause = format!("{id} is not the id or name of one zone");
                    Problem::in_file(row.block.path, cause).on_line(row.line)
                });
            }
            Fault::StrayDate => self.counts.stray_dates += 1,
            Fault::AtZero => self.counts.at_zero += 1,
            Fault::OutsideDates => self.counts.outside_dates += 1,
            Fault::Unreadable(column, cause) => {
                self.counts
                    .note_unreadable((column, cause), row.block.path, row.line);
            }
        }
    }
}

impl Row<'_> {
    /// A trip needs only its pick-up. Whatever else is wrong with it counts as not known.
    fn trip(&self, counts: &mut RowCounts, of_dropoffs: &mut RowCounts) -> Result<Trip, Fault> {
        let time = self.time(Pickup, counts)?;
        if !self.options.span.contains(&time.into()) {
            return Err(Fault::OutsideDates);
        }
        let path = self.path()?;
        let place = match path.first() {
            Some(&first) if !self.block.layout.looks_up_zones => self.corrected(first)?,
            _ => self.place(Pickup)?,
        };
        let (end_place, path_s) = match path[..] {
            [_, .., last] => (
                self.corrected(last),
                Some((path.len() as i64 - 1) * POLYLINE_STEP_S),
            ),
            _ => (self.place(Dropoff), None),
        };
        let end_time = self
            .duration_s(time, of_dropoffs)
            .or(path_s)
            .filter(|seconds| (0..DAY_S).contains(seconds))
            .and_then(|seconds| time.checked_add(seconds as u32));
        let path_m = path.array_windows().map(|[a, b]| a.distance_m(*b)).sum();
        let distance = self.cell(Field::Distance).map(number::small);
        let distance = distance.and_then(Result::ok).unwrap_or(path_m) as f32;
        let set_off = path.iter().find(|to| to.distance_m(path[0]) >= SET_OFF_M);
        let amount = self.block.layout.amounts.amount(self.cells);
        Ok(Trip {
            amount: amount.filter(|_| !self.pass.keeps_void),
            file: self.file,
            time,
            place,
            hiring: cells::hiring(self.cell(Field::CallType).unwrap_or_default()),
            heading: set_off.and_then(|&to| Heading::between(path[0].into(), to.into())),
            end_time,
            end_place: end_place.ok(),
            distance: (distance > 0.0).then_some(distance),
        })
    }

    fn duration_s(&self, start: u32, counts: &mut RowCounts) -> Option<i64> {
        if let Some(seconds @ 1..) = self.cell(Field::Seconds).and_then(cells::seconds) {
            return Some(seconds);
        }
        let seconds = i64::from(self.time(Dropoff, counts).ok()?) - i64::from(start);
        let [pickup_half, dropoff_half] = self.block.layout.half_columns;
        // If both ends share one AM or PM, it is wrong for a drop-off past noon or midnight.
        if pickup_half.is_some() && pickup_half == dropoff_half {
            return Some(seconds.rem_euclid(DAY_S / 2));
        }
        // A time of day with no date of its own may lie past midnight.
        let is_next_day = seconds < -DAY_S / 2;
        Some(seconds + if is_next_day { DAY_S } else { 0 })
    }

    /// Returns `None` if the cell is blank.
    fn cell(&self, field: Field) -> Option<&str> {
        let cell = self.cells.get(self.block.layout.columns.find(field)?)?;
        Some(&**cell).filter(|cell| !cells::is_blank(cell))
    }

    fn unreadable(&self, field: Field, cause: impl std::fmt::Display) -> Fault {
        let value = quoted(self.cell(field).unwrap_or_default());
        let cause = format!("{} {value} {cause}", field.name());
        Fault::Unreadable(self.block.layout.columns.find(field), cause)
    }

    fn time(&self, end: End, counts: &mut RowCounts) -> Result<u32, Fault> {
        let layout = &self.block.layout;
        let cell = self.cell(Field::Time(end)).unwrap_or_default();
        let date = self
            .cell(Field::Date(end))
            .or_else(|| self.cell(Field::Date(Pickup)));
        let half = layout.half_columns[end as usize].and_then(|column| self.cells.get(column));
        let spelling = if layout.has_only_dates && split_time::is_date_alone(cell) {
            split_time::join(cell, "00:00".into(), "")
        } else {
            split_time::join(
                &layout.date_form.date(date.unwrap_or_default()),
                layout.time_form.time(cell),
                half.map_or("", |half| half),
            )
        };
        let no_time = || {
            let field = Field::Time(end);
            let forms = "epoch seconds or milliseconds, or a time such as 2024-05-17 18:05:09";
            let cause = format!("{} {} is not {forms}", field.name(), quoted(&spelling));
            Fault::Unreadable(layout.columns.find(field), cause)
        };
        let order = self.pass.order.or(layout.date_order);
        let (stamp, clue) = time::parse(&spelling, order).ok_or_else(no_time)?;
        counts.note(clue, &spelling, self.block.path, self.line);
        let is_utc = self.options.is_utc || layout.is_utc;
        let seconds = counts.seconds(stamp, is_utc, self.options, &Rollover::default());
        seconds.ok_or(Fault::StrayDate)
    }

    /// Returns an empty path if there is no polyline.
    fn path(&self) -> Result<Vec<Position>, Fault> {
        let path = self
            .cell(Field::Polyline)
            .map_or(Some(Vec::new()), cells::polyline);
        path.ok_or_else(|| self.unreadable(Field::Polyline, "is not a list of [lon, lat] pairs"))
    }

    fn zone_ids(&self, end: End) -> impl Iterator<Item = &str> {
        let fields = self.block.layout.columns.0.iter();
        fields
            .zip(self.cells)
            .filter(move |(field, cell)| {
                **field == Some(Field::Zone(end)) && !cells::is_blank(cell)
            })
            .map(|(_, cell)| cells::zone_id(cell))
    }

    fn place(&self, end: End) -> Result<Coordinate, Fault> {
        if self.block.layout.looks_up_zones {
            self.zone_ids(end).next().ok_or(Fault::Blank)?;
            let zone = self.zone_ids(end).find_map(|id| self.zones.find(id));
            return zone
                .map(|zone| zone.position.into())
                .ok_or(Fault::UnknownZone);
        }
        let degrees = |field| {
            let cell = self.cell(field).ok_or(Fault::Blank)?;
            let degrees = self.block.layout.degree_unit.degrees(cell);
            degrees.map_err(|error| self.unreadable(field, error))
        };
        let not_a_point = || {
            let cause = "is not a point such as POINT (4.88 52.38)";
            self.unreadable(Field::Point(end), cause)
        };
        let (lon, lat) = match self.cell(Field::Point(end)) {
            Some(text) => wkt::point(text).ok_or_else(not_a_point)?,
            None => (degrees(Field::Lon(end))?, degrees(Field::Lat(end))?),
        };
        let position = Position::from_lat_lon(lat, lon);
        self.corrected(position.map_err(|error| {
            let cause = format!("{error}; are lat and lon in degrees, and the right way round?");
            Fault::Unreadable(None, cause)
        })?)
    }

    fn corrected(&self, position: Position) -> Result<Coordinate, Fault> {
        if position.lat().abs().max(position.lon().abs()) < NULL_ISLAND_DEGREES {
            return Err(Fault::AtZero);
        }
        if self.options.is_gcj02 {
            return Ok(gcj02::to_wgs84(position).into());
        }
        Ok(position.into())
    }
}
