//! How a file writes the values of its columns, once those are known.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::columns::{Columns, Role};
use super::notation::{DegreeUnit, TimeForm, nearly_all};
use super::sample::{Cells, Sample};
use super::time::{self, Stamp};
use super::{headings, status};
use crate::formats::number;
use crate::formats::table::plain_name;
use crate::geo::great_circle::Position;
use crate::geo::plane::quantile;

/// About what a cab does in the fastest tenth of its steps.
const BRISK_M_S: f64 = 12.0;
const LONGEST_STEP_S: i64 = 300;
const FEWEST_STEPS: usize = 20;
/// The metres of a national grid stay below this.
const GRID_METRES: f64 = 1e7;

#[derive(Debug, Clone, Default)]
pub struct Spelling {
    pub date: TimeForm,
    pub time: TimeForm,
    pub degrees: DegreeUnit,
    /// Where the status is a JSON object: the keys that could hold the meter flag.
    pub flag_keys: Option<Vec<String>>,
}

impl Spelling {
    /// Looks past the first rows only if those are out of the ordinary.
    pub fn of(start: &str, separator: u8, columns: &Columns, first_row: usize) -> Self {
        let judge = |sample: Sample| Self::of_sample(&sample, columns, first_row);
        let first = judge(Sample::new(start, separator));
        match first.notes().next().is_some() || first.flag_keys.is_some() {
            true => judge(Sample::long(start, separator)),
            false => first,
        }
    }

    fn of_sample(sample: &Sample, columns: &Columns, first_row: usize) -> Self {
        let cells = |role| {
            let cells = columns.find(role).map(|it| sample.column(it, first_row));
            let mut cells = cells.unwrap_or_default();
            cells.retain(|cell| !cell.is_empty());
            cells
        };
        let mut spelling = Self {
            date: TimeForm::of_dates(&cells(Role::Date)),
            time: TimeForm::of_times(&cells(Role::Time)),
            degrees: DegreeUnit::default(),
            flag_keys: flag_keys(&cells(Role::Occupied)),
        };
        let time_heading = sample.heading(columns.find(Role::Time), first_row);
        if spelling.time == TimeForm::PackedClock && plain_name(time_heading).starts_with("sec") {
            spelling.time = TimeForm::SecondsOfDay;
        }
        let rows = sample.rows.get(first_row..).unwrap_or_default();
        let places: Vec<_> = rows.iter().filter_map(|it| place(it, columns)).collect();
        let lat_heading = sample.heading(columns.find(Role::Lat), first_row);
        let is_named = headings::role(lat_heading).is_some_and(|(role, _)| role == Role::Lat);
        let mut units = DegreeUnit::candidates(&places);
        let is_large = |place: &(f64, f64)| place.0.abs().max(place.1.abs()) >= GRID_METRES;
        // Whole numbers under `x` and `y` are more likely metres.
        if plain_name(lat_heading) == "y" || !(is_named || nearly_all(&places, is_large)) {
            units.clear();
        }
        let misfit = |unit: &DegreeUnit| {
            let speed = spelling.brisk_speed(rows, columns, *unit);
            speed.map_or(u32::MAX, |it| ((it / BRISK_M_S).ln().abs() * 1e3) as u32)
        };
        spelling.degrees = units.into_iter().min_by_key(misfit).unwrap_or_default();
        spelling
    }

    /// Units lie a factor of ten apart, so only one gives the speed of a car.
    fn brisk_speed(&self, rows: &[Cells], columns: &Columns, unit: DegreeUnit) -> Option<f64> {
        let fixes = rows.iter().filter_map(|row| {
            let (lat, lon) = place(row, columns)?;
            let position = Position::from_lat_lon(lat / unit.per_degree(), lon / unit.per_degree());
            let time = self.time.time(cell(row, columns, Role::Time));
            let seconds = match time::parse(&time, None)?.0 {
                Stamp::Instant(seconds) => seconds,
                Stamp::Offset(at, _) | Stamp::Local(at) | Stamp::TimeOfDay(at) => {
                    at.duration_since(Default::default()).as_secs()
                }
            };
            let drive = [Role::Cab, Role::Date].map(|role| cell(row, columns, role));
            Some(((drive, seconds), position.ok()?))
        });
        let fixes: Vec<_> = fixes.collect::<BTreeMap<_, _>>().into_iter().collect();
        let speeds = fixes.windows(2).filter_map(|pair| {
            let (((drive, start), from), ((same, end), to)) = (pair[0], pair[1]);
            let mm_s = from.distance_m(to) * 1e3 / (end - start) as f64;
            (drive == same && end - start <= LONGEST_STEP_S && from != to).then_some(mm_s as u64)
        });
        let mut speeds: Vec<_> = speeds.collect();
        (speeds.len() >= FEWEST_STEPS).then(|| quantile(&mut speeds, 0.9) as f64 / 1e3)
    }

    /// What was taken from the look of bare numbers.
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

fn cell<'a>(row: &'a Cells, columns: &Columns, role: Role) -> &'a str {
    let cell = columns.find(role).and_then(|column| row.get(column));
    cell.map_or("", |cell| cell)
}

fn place(row: &Cells, columns: &Columns) -> Option<(f64, f64)> {
    let value = |role| number::small(cell(row, columns, role)).ok();
    Some((value(Role::Lat)?, value(Role::Lon)?)).filter(|place| *place != (0.0, 0.0))
}

/// The keys whose values change between two usual statuses. `None` unless the cells are JSON.
fn flag_keys(cells: &[&str]) -> Option<Vec<String>> {
    if !nearly_all(cells, |cell| cell.starts_with('{')) {
        return None;
    }
    let mut values = BTreeMap::<String, BTreeSet<String>>::new();
    let objects = cells.iter().map(|it| serde_json::from_str(it));
    for object in objects.flatten() {
        let object: BTreeMap<String, Value> = object;
        for (key, value) in object {
            values
                .entry(key)
                .or_default()
                .insert(status::of_json(value));
        }
    }
    values.retain(|key, values| {
        let is_flag = values.len() == 2 && values.iter().all(|it| status::is_usual(it));
        is_flag && key != "motion" && !headings::names_something_else(key)
    });
    Some(values.into_keys().collect())
}
