//! Suggests `--columns` from the look of the values. A column is suggested only if it can be right.

use std::collections::{HashMap, HashSet};

use super::columns::{Columns, Role};
use super::layout::LayoutError;
use super::notation::{TimeForm, decimals, nearly_all};
use super::sample::Sample;
use super::time::{self, Stamp};
use super::trips::TripColumns;
use super::{headings, status};
use crate::formats::number;
use crate::geo::great_circle::Position;
use crate::geo::{region, wkt};

pub const ROW_NUMBERS: &str =
    "no id occurs twice, so the ids seem to number the rows, not the cabs";
/// Fewer rows do not show whether a column changes or repeats.
pub const MIN_ROWS: usize = 20;
/// Beyond these, a column is taken for the cab only if it groups the rows or parts the drives.
const LEADING_COLUMNS: usize = 2;
/// A cab's own fixes follow each other at least this many times more closely than a fleet's.
const MIN_STEP_RATIO: f64 = 2.0;
const MAX_STATUSES: usize = 4;
/// Most of a fleet's fixes lie this near their median.
const FLEET_DEGREES: f64 = 2.0;
/// The years 1995 to 2040. Other numbers of this length are ids.
const EPOCH_S: std::ops::Range<i64> = 788_918_400..2_208_988_800;

struct Column<'a> {
    cells: Vec<&'a str>,
    distinct: usize,
    /// The median of the cells that are numbers other than 0.
    median: f64,
    names_something_else: bool,
}

impl<'a> Column<'a> {
    fn new(cells: Vec<&'a str>, heading: &str) -> Self {
        let numbers = cells.iter().filter_map(|cell| number::small(cell).ok());
        let mut numbers: Vec<_> = numbers.filter(|number| *number != 0.0).collect();
        numbers.sort_by(f64::total_cmp);
        Self {
            distinct: cells.iter().collect::<HashSet<_>>().len(),
            median: numbers.get(numbers.len() / 2).copied().unwrap_or(0.0),
            names_something_else: headings::names_something_else(heading),
            cells,
        }
    }

    fn mostly(&self, test: impl Fn(&str) -> bool) -> bool {
        self.cells.iter().filter(|cell| test(cell)).count() * 3 > self.cells.len() * 2
    }

    fn changes(&self) -> bool {
        self.distinct > 1 || self.cells.len() < MIN_ROWS
    }

    /// Returns whether the column has several values, each in one long run of rows.
    fn is_grouped(&self) -> bool {
        let runs = self.cells.chunk_by(|a, b| a == b).count();
        runs > 1 && runs == self.distinct && runs * MIN_ROWS <= self.cells.len()
    }

    /// Returns whether the latitudes jump from row to row, but not among the rows of one value.
    fn parts_drives(&self, lats: &Column) -> bool {
        let travel = |key: fn(&str) -> &str| {
            let mut last = HashMap::new();
            let steps = self
                .cells
                .iter()
                .zip(&lats.cells)
                .filter_map(|(cell, lat)| {
                    let lat = number::small(lat).ok().filter(|lat| *lat != 0.0)?;
                    Some((lat - last.insert(key(cell), lat)?).abs())
                });
            steps.sum::<f64>()
        };
        self.distinct * MIN_ROWS <= self.cells.len()
            && travel(|cell| cell) * MIN_STEP_RATIO < travel(|_| "")
    }

    fn is_coordinate(&self, limit: f64) -> bool {
        let is_near = |value: f64| (value - self.median).abs() <= FLEET_DEGREES;
        self.changes()
            && self.median.abs() <= limit
            && self.mostly(|cell| decimals(cell) >= 3 && number::small(cell).is_ok_and(is_near))
    }

    /// Scores the column for `role`, or returns `None` if it cannot have it. The highest score
    /// wins.
    fn fit(&self, role: Role, has_date: bool) -> Option<usize> {
        let is_time = |cell: &str| match time::parse(cell, None) {
            Some((Stamp::Instant(seconds), _)) => EPOCH_S.contains(&seconds),
            found => found.is_some(),
        };
        let fits = match role {
            Role::Time | Role::UtcTime => {
                let is_serial = TimeForm::of_times(&self.cells) == TimeForm::SerialDays;
                let fits = self.mostly(is_time) || (is_serial && self.median > 1.0);
                return (fits && self.changes()).then_some(usize::from(self.median == 0.0));
            }
            Role::Lat => self.is_coordinate(90.0),
            Role::Lon => self.is_coordinate(180.0),
            Role::Point => self.mostly(|cell| wkt::point(cell).is_some()),
            Role::Date => {
                let stamp = |cell: &str| time::parse(&format!("{cell} 00:00"), None);
                !has_date && self.mostly(|cell| matches!(stamp(cell), Some((Stamp::Local(_), _))))
            }
            Role::Occupied => {
                let is_status = |cell: &&str| status::is_usual(cell) || cell.len() == 1;
                let fits = self.distinct <= MAX_STATUSES
                    && self.changes()
                    && self.mostly(status::is_usual)
                    && nearly_all(&self.cells, is_status);
                // A meter flag is often set and often not, unlike one for a valid fix.
                let first = self.cells.first();
                let same = self
                    .cells
                    .iter()
                    .filter(|&cell| Some(cell) == first)
                    .count();
                return fits.then_some(same.min(self.cells.len() - same));
            }
            Role::Cab => {
                let is_measure = |cell: &str| decimals(cell) > 0 && number::small(cell).is_ok();
                (self.distinct < self.cells.len() || self.cells.len() < MIN_ROWS)
                    && self.mostly(|cell| !cell.is_empty() && !cell.contains([':', '{']))
                    && !self.cells.iter().any(|cell| is_measure(cell))
            }
        };
        fits.then_some(0)
    }
}

/// Fills in what `columns` lacks. The rows before `first_row` are titles and a header.
pub fn guess(
    sample: &Sample,
    mut columns: Columns,
    first_row: usize,
    reason: String,
) -> LayoutError {
    let column = |at| {
        let heading = sample.heading(Some(at), first_row);
        Column::new(sample.column(at, first_row), heading)
    };
    let all: Vec<_> = (0..columns.0.len()).map(column).collect();
    let named_lat = columns.has(Role::Lat);
    // A `fare` may be a flag or an amount.
    let is_amount = |&at: &usize| all[at].names_something_else && !all[at].mostly(status::is_usual);
    if let Some(amount) = columns.find(Role::Occupied).filter(is_amount) {
        columns.0[amount] = None;
    }
    let numbers_rows = |&at: &usize| all[at].distinct == all[at].cells.len().max(MIN_ROWS);
    if let Some(row_number) = columns.find(Role::Cab).filter(numbers_rows) {
        columns.0[row_number] = None;
    }
    use Role::{Cab, Date, Lat, Lon, Occupied, Point, Time};
    for role in [Time, Lat, Lon, Point, Date, Occupied, Cab] {
        if role == Point && columns.has_place() {
            continue;
        }
        let has_date = columns.find(Time).is_some_and(|at| {
            let stamp = |cell: &str| time::parse(cell, None).map(|(stamp, _)| stamp);
            !all[at].mostly(|cell| matches!(stamp(cell), None | Some(Stamp::TimeOfDay(_))))
        });
        let lats = columns.find(Lat).filter(|_| role == Cab);
        let parts_drives = |at: usize| lats.is_some_and(|lats| all[at].parts_drives(&all[lats]));
        let may_be_cab =
            |&at: &usize| at < LEADING_COLUMNS || all[at].is_grouped() || parts_drives(at);
        let free = (0..all.len())
            .rev()
            .filter(|at| role != Cab || may_be_cab(at));
        let free = free.filter(|&at| columns.0[at].is_none() && !all[at].names_something_else);
        let fitting = free.filter_map(|at| Some((at, all[at].fit(role, has_date)?)));
        let looks_right = fitting
            .max_by_key(|&(at, fit)| (parts_drives(at), fit))
            .map(|(at, _)| at);
        // Of several columns with a fitting heading, the values pick one.
        let named = columns
            .all(role)
            .find(|&at| all[at].fit(role, has_date).is_some());
        // A flag or a cab may look like anything, so only a time's heading can be overruled.
        let overruling = looks_right.filter(|_| role == Time);
        if let Some(chosen) = named.or(overruling).or(columns.find(role)).or(looks_right) {
            let kept = columns.0[chosen].unwrap_or(role);
            columns.clear(role);
            columns.0[chosen] = Some(kept);
        }
    }
    if !columns.has(Time) || !columns.has_place() {
        return LayoutError::NotTraces;
    }
    sample.mark_utc(&mut columns, first_row);
    let mut caveat = String::new();
    if let Some((lat, lon)) = columns.find(Lat).zip(columns.find(Lon))
        && !named_lat
        && let Ok(first) = Position::from_lat_lon(all[lat].median, all[lon].median)
        && let Ok(second) = Position::from_lat_lon(first.lon(), first.lat())
    {
        let is_swapped = region::km_to_city(second) < region::km_to_city(first);
        if is_swapped {
            columns.0.swap(lat, lon);
        }
        let place = region::describe(if is_swapped { second } else { first });
        caveat = format!(" ({place}), but lat and lon may be the other way round");
    }
    if !columns.has(Cab) && columns.has(Occupied) && reason == ROW_NUMBERS {
        caveat += ", which takes each file as one cab";
    }
    let mut guess = columns.to_string();
    if !columns.has(Occupied) {
        guess = TripColumns::of_pickups(&columns).to_string();
        if columns.has(Role::UtcTime) {
            guess += " --utc";
        }
        caveat += &format!(
            ". No column looks like a meter flag, so that takes each row as a pick-up; if these \
             are GPS logs, write occupied in the flag's place in {columns}"
        );
    }
    LayoutError::Unsure {
        reason,
        guess,
        caveat,
    }
}
