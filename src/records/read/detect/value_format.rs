//! How a file writes the values of its columns, once those are known.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::columns::{Columns, Role};
use super::notation::{DegreeUnit, TimeForm, nearly_all};
use super::sample::{Cells, Sample, cell};
use super::time::{self, Stamp};
use super::{headings, status};
use crate::formats::number;
use crate::formats::table::plain_name;
use crate::geo::great_circle::Position;
use crate::geo::plane::quantile;

/// This is about the 90th percentile of a cab's speed.
const FAST_SPEED_M_S: f64 = 12.0;
const MAX_STEP_S: i64 = 300;
const MIN_STEPS: usize = 20;
/// The metres of a national grid stay below this.
const MAX_GRID_M: f64 = 1e7;

#[derive(Debug, Clone, Default)]
pub struct ValueFormat {
    pub date: TimeForm,
    pub time: TimeForm,
    pub degrees: DegreeUnit,
    /// Where the status is a JSON object: the keys that could hold the meter flag.
    pub flag_keys: Option<Vec<String>>,
}

impl ValueFormat {
    /// Looks at more rows only if the first ones are out of the ordinary.
    pub fn detect(sample: &Sample, columns: &Columns, first_row: usize) -> Self {
        let format = Self::of_sample(sample, columns, first_row);
        if format.notes().next().is_none() && format.flag_keys.is_none() {
            return format;
        }
        Self::of_sample(&sample.extended(), columns, first_row)
    }

    fn of_sample(sample: &Sample, columns: &Columns, first_row: usize) -> Self {
        let cells = |role| {
            let cells = columns.find(role).map(|at| sample.column(at, first_row));
            let mut cells = cells.unwrap_or_default();
            cells.retain(|cell| !cell.is_empty());
            cells
        };
        let mut format = Self {
            date: TimeForm::of_dates(&cells(Role::Date)),
            time: TimeForm::of_times(&cells(Role::Time)),
            degrees: DegreeUnit::default(),
            flag_keys: flag_keys(&cells(Role::Occupied)),
        };
        let time_heading = sample.heading(columns.find(Role::Time), first_row);
        if format.time == TimeForm::PackedClock && plain_name(time_heading).starts_with("sec") {
            format.time = TimeForm::SecondsOfDay;
        }
        let rows = sample.rows.get(first_row..).unwrap_or_default();
        let places: Vec<_> = rows.iter().filter_map(|row| place(row, columns)).collect();
        let lat_heading = sample.heading(columns.find(Role::Lat), first_row);
        let is_named = headings::role(lat_heading).is_some_and(|(role, _)| role == Role::Lat);
        let mut units = DegreeUnit::candidates(&places);
        let is_large = |(lat, lon): &(f64, f64)| lat.abs().max(lon.abs()) >= MAX_GRID_M;
        // Whole numbers under `x` and `y` are more likely metres.
        if plain_name(lat_heading) == "y" || !(is_named || nearly_all(&places, is_large)) {
            units.clear();
        }
        let misfit = |unit: &DegreeUnit| match format.fast_speed_m_s(rows, columns, *unit) {
            Some(speed) => ((speed / FAST_SPEED_M_S).ln().abs() * 1e3) as u32,
            None => u32::MAX,
        };
        format.degrees = units.into_iter().min_by_key(misfit).unwrap_or_default();
        format
    }

    /// Returns the 90th percentile of speed in `unit`. Units differ tenfold, so only one suits a
    /// car.
    fn fast_speed_m_s(&self, rows: &[Cells], columns: &Columns, unit: DegreeUnit) -> Option<f64> {
        let fixes = rows.iter().filter_map(|row| {
            let (lat, lon) = place(row, columns)?;
            let position = Position::from_lat_lon(lat / unit.per_degree(), lon / unit.per_degree());
            let time = self.time.time(cell(row, columns.find(Role::Time)));
            let seconds = match time::parse(&time, None)? {
                (Stamp::Instant(seconds), _) => seconds,
                (Stamp::Offset(at, _) | Stamp::Local(at) | Stamp::TimeOfDay(at), _) => {
                    at.duration_since(Default::default()).as_secs()
                }
            };
            let drive = [Role::Cab, Role::Date].map(|role| cell(row, columns.find(role)));
            Some(((drive, seconds), position.ok()?))
        });
        let fixes: Vec<_> = fixes.collect::<BTreeMap<_, _>>().into_iter().collect();
        let speeds = fixes.array_windows().filter_map(|&[earlier, later]| {
            let ((drive, start_s), from) = earlier;
            let ((next_drive, end_s), to) = later;
            let is_step = drive == next_drive && end_s - start_s <= MAX_STEP_S && from != to;
            let mm_s = from.distance_m(to) * 1e3 / (end_s - start_s) as f64;
            is_step.then_some(mm_s as u64)
        });
        let mut speeds: Vec<_> = speeds.collect();
        (speeds.len() >= MIN_STEPS).then(|| quantile(&mut speeds, 0.9) as f64 / 1e3)
    }

    /// Describes how bare numbers were interpreted, for the summary.
    pub fn notes(&self) -> impl Iterator<Item = String> {
        let meanings = [
            ("dates", self.date.meaning()),
            ("times", self.time.meaning()),
            ("coordinates", self.degrees.meaning()),
        ];
        let note = |(what, meaning): (_, Option<_>)| Some(format!("{what} as {}", meaning?));
        meanings.into_iter().filter_map(note)
    }
}

fn place(row: &Cells, columns: &Columns) -> Option<(f64, f64)> {
    let value = |role| number::small(cell(row, columns.find(role))).ok();
    Some((value(Role::Lat)?, value(Role::Lon)?)).filter(|place| *place != (0.0, 0.0))
}

/// Returns the keys that alternate between two usual statuses, or `None` unless the cells are JSON.
fn flag_keys(cells: &[&str]) -> Option<Vec<String>> {
    if !nearly_all(cells, |cell| cell.starts_with('{')) {
        return None;
    }
    let mut values = BTreeMap::<String, BTreeSet<String>>::new();
    let parse = |cell: &&str| serde_json::from_str::<BTreeMap<String, Value>>(cell).ok();
    for (key, value) in cells.iter().filter_map(parse).flatten() {
        let seen = values.entry(key).or_default();
        seen.insert(status::of_json(value));
    }
    values.retain(|key, values| {
        let is_flag = values.len() == 2 && values.iter().all(|value| status::is_usual(value));
        is_flag && key != "motion" && !headings::names_something_else(key)
    });
    Some(values.into_keys().collect())
}
