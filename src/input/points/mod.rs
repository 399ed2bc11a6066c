//! Pick-up points, from CSV or GeoJSON.
//!
//! `csv` and `geojson` each give a `record` for every point, which is then checked in one way.

mod csv;
mod geojson;
mod record;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::fmt::Display;

use super::bounded::Format;
use super::number::Notation;
use super::problems::{Problem, Problems, quoted};
use super::{table, text};
use crate::engine::MAX_POINTS;
use crate::geo::great_circle::Position;
pub use record::Point;
use record::{Field, Record};

/// A point this near the middle of the others is in their city.
const SAME_CITY_M: f64 = 100_000.0;
const FAR_AWAY_M: f64 = 500_000.0;

pub const FORMAT: Format = Format {
    // Ids and names are copied out of the text.
    weight: 3,
    extra: table::parsing_bytes,
    check_start: |name, start| {
        let text = text::decode_start(name, start)?;
        // The last may be cut short, and so be no point at all.
        if count(&text, false) > MAX_POINTS + 1 {
            return Err(too_many(name, format_args!("more than {MAX_POINTS}")));
        }
        Ok(())
    },
};

fn is_json(text: &str) -> bool {
    matches!(
        text.trim_start().as_bytes(),
        [b'{', ..] | [b'[', b'{' | b']' | ..=b' ', ..]
    )
}

/// Counts the points of a file or of its start, and keeps none.
fn count(text: &str, is_whole: bool) -> usize {
    if is_json(text) {
        geojson::count(text)
    } else {
        csv::count(text, is_whole)
    }
}

fn too_many(file_name: &str, count: impl Display) -> Problems {
    let cause = format!("there are {count} points; at most {MAX_POINTS} are supported");
    Problem::new(file_name, cause).into()
}

/// Reads between 1 and [`MAX_POINTS`] points. The content, not the name, tells the format.
pub fn parse(file_name: &str, bytes: &[u8]) -> Result<Vec<Point>, Problems> {
    let text = text::decode(file_name, bytes)?;
    let count = count(&text, true);
    if count > MAX_POINTS {
        return Err(too_many(file_name, count));
    }
    let whole_file = |cause: &str| Problems::from(Problem::new(file_name, cause));
    let mut problems = Problems::default();
    let (records, mut notation) = match text.trim_start().as_bytes() {
        [] => return Err(whole_file("the file is empty")),
        [b'<', ..] => return Err(whole_file("this is HTML or XML; save it as CSV or GeoJSON")),
        _ if is_json(&text) => {
            let records = geojson::records(file_name, &text, &mut problems)?;
            (records, Notation::new(b','))
        }
        _ => csv::records(file_name, &text, &mut problems)?,
    };
    if records.is_empty() && problems.is_empty() {
        return Err(whole_file("the file lists no points"));
    }
    records
        .iter()
        .for_each(|record| record.show_marks(&mut notation));
    find_duplicates(&records, &mut problems);
    let read: Vec<_> = records
        .iter()
        .filter_map(|record| Some((record, record.point(notation, &mut problems)?)))
        .collect();
    find_strays(&read, &mut problems);
    let points = read.into_iter().map(|(_, point)| point).collect();
    problems.in_file_order().or(points)
}

fn find_duplicates(records: &[Record], problems: &mut Problems) {
    let mut first_lines = HashMap::new();
    for record in records {
        let Some(id) = record.text(Field::Id) else {
            continue;
        };
        if let Some(line) = first_lines.get(id) {
            let cause = format!("duplicate id {}, first used on line {line}", quoted(id));
            problems.push(record.problem(Field::Id, cause));
        } else {
            first_lines.insert(id, record.line);
        }
    }
}

/// Finds slips that leave a coordinate in range, but its point far from all the others.
fn find_strays(read: &[(&Record, Point)], problems: &mut Problems) {
    let median = |coordinate: fn(Position) -> f64| {
        let mut values: Vec<f64> = read
            .iter()
            .map(|(_, point)| coordinate(point.position))
            .collect();
        values.sort_by(f64::total_cmp);
        values.get(values.len() / 2).copied().unwrap_or_default()
    };
    let Ok(middle) = Position::from_lat_lon(median(Position::lat), median(Position::lon)) else {
        return;
    };
    let in_city = |lat, lon| {
        Position::from_lat_lon(lat, lon).is_ok_and(|at| at.distance_m(middle) < SAME_CITY_M)
    };
    let is_local = |(_, point): &&(_, Point)| in_city(point.position.lat(), point.position.lon());
    if read.iter().filter(is_local).count() * 2 <= read.len() {
        return;
    }
    for (record, point) in read {
        let (lat, lon) = (point.position.lat(), point.position.lon());
        let distance_m = point.position.distance_m(middle);
        let slip = match () {
            () if distance_m < FAR_AWAY_M => continue,
            () if in_city(lon, lat) => "lat and lon look swapped",
            () if in_city(-lat, lon) || in_city(lat, -lon) => {
                "a coordinate seems to have the wrong sign"
            }
            () if lat == 0.0 && lon == 0.0 => "0, 0 usually stands for a missing position",
            () => continue,
        };
        let cause = format!(
            "this point is {:.0} km from the others: {slip}",
            distance_m / 1000.0
        );
        problems.push(record.problem(Field::Lat, cause));
    }
}
