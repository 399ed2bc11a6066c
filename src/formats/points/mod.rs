//! Reads pick-up points, or places without probabilities, from a table or GeoJSON.
//!
//! `csv` (with `columns`) and `geojson` (with `geometry`) each yield a `record` for every point.
//! `aliases` knows the column names that GIS programs use. `scale` converts coordinates to degrees,
//! `record` and `places` validate the records, and `outliers` finds misplaced points.
//! `apostrophes` undoes what `mine` did to keep ids and names from being run as formulas.

mod aliases;
pub mod apostrophes;
mod columns;
mod csv;
mod geojson;
mod geometry;
mod outliers;
mod places;
mod record;
mod scale;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::fmt::Display;
use std::path::Path;

use super::bounded::Format;
use super::files::Files;
use super::number::Notation;
use super::problems::{Problem, Problems, quoted};
use super::{table, text};
use crate::engine::MAX_POINTS;
use aliases::Listing;
use outliers::find_outliers;
use record::{Field, Record};
pub use record::{Place, Point};
use scale::{Records, Scale};

/// A list of places with more problems than one in this many rows is probably misread.
const MIN_ROWS_PER_PROBLEM: usize = 20;

pub const FORMAT: Format = Format {
    // Ids and names are copied out of the text.
    weight: 3,
    extra: table::parsing_bytes,
    check_start: |name, start| {
        let text = text::decode_start(name, start)?;
        // The last row may be cut short, and so be no point at all.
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

/// Reads a file of points, and leaves any warnings with `files`.
pub fn read(path: &Path, files: &mut Files) -> Result<Vec<Point>, Problems> {
    let bytes = files.read(path, &FORMAT)?;
    parse_and_warn(&path.to_string_lossy(), &bytes, |cause| {
        files.warn(path, cause);
    })
}

/// Reads between 1 and [`MAX_POINTS`] points. The content, not the name, tells the format.
pub fn parse(file_name: &str, bytes: &[u8]) -> Result<Vec<Point>, Problems> {
    parse_and_warn(file_name, bytes, |_| {})
}

fn parse_and_warn(
    file_name: &str,
    bytes: &[u8],
    warn: impl FnMut(&str),
) -> Result<Vec<Point>, Problems> {
    let text = text::decode(file_name, bytes)?;
    let mut problems = Problems::default();
    let Records {
        list, mut notation, ..
    } = records(file_name, &text, Listing::Points, &mut problems, warn)?;
    let has_probability = |record: &Record| record.text(Field::Probability).is_some();
    if !list.is_empty() && !list.iter().any(has_probability) {
        let cause = format!(
            "there is no probability column, or it is empty; to measure the chances at these \
             places from traces or trip records, run hailway mine --at-points {file_name} TRACES"
        );
        let places = parse_places(file_name, bytes, &mut Vec::new());
        let mut problems = places.err().unwrap_or_default();
        problems.merge(Problem::new(file_name, cause).into());
        return Err(problems);
    }
    for record in &list {
        record.observe_decimal_marks(&mut notation);
    }
    find_duplicates(&list, &mut problems);
    let read: Vec<_> = list
        .iter()
        .filter_map(|record| Some((record, record.point(notation, &mut problems)?)))
        .collect();
    find_outliers(&read, |point| point.position, &mut problems);
    let points = read.into_iter().map(|(_, point)| point).collect();
    problems.in_file_order().or(points)
}

/// Reads ranks or zones in any form that points may have, and leaves any warnings with `files`.
pub fn read_places(path: &Path, files: &mut Files) -> Result<Vec<Place>, Problems> {
    let bytes = files.read(path, &FORMAT)?;
    parse_places(&path.to_string_lossy(), &bytes, &mut files.warnings)
}

/// Places without ids are numbered from 1. A few damaged rows are left out, with a warning.
fn parse_places(
    file_name: &str,
    bytes: &[u8],
    warnings: &mut Vec<String>,
) -> Result<Vec<Place>, Problems> {
    let text = text::decode(file_name, bytes)?;
    let mut problems = Problems::default();
    let warn = |cause: &str| warnings.push(Problem::new(file_name, cause).to_string());
    let mut list = records(file_name, &text, Listing::Places, &mut problems, warn)?.list;
    let read = places::read(&mut list, &mut problems);
    if problems.count() * MIN_ROWS_PER_PROBLEM <= read.len() {
        let report = std::mem::take(&mut problems).in_file_order().to_string();
        for line in report.lines() {
            warnings.push(format!("{line}; that place is left out"));
        }
    }
    find_outliers(&read, |place| place.position, &mut problems);
    let places = read.into_iter().map(|(_, place)| place).collect();
    find_duplicates(&list, &mut problems);
    problems.in_file_order().or(places)
}

fn records<'a>(
    file_name: &'a str,
    text: &'a str,
    listing: Listing,
    problems: &mut Problems,
    mut warn: impl FnMut(&str),
) -> Result<Records<'a>, Problems> {
    let count = count(text, true);
    if count > MAX_POINTS {
        return Err(too_many(file_name, count));
    }
    let whole_file = |cause: &str| Problems::from(Problem::new(file_name, cause));
    let mut records = match text.trim_start().as_bytes() {
        [] => return Err(whole_file("the file is empty")),
        [b'<', ..] => return Err(whole_file("this is HTML or XML; save it as CSV or GeoJSON")),
        _ if is_json(text) => Records {
            list: geojson::records(file_name, text, listing, problems)?,
            notation: Notation::new(b','),
            scale: Scale::Map,
        },
        _ => csv::records(file_name, text, listing, problems, &mut warn)?,
    };
    records.list.iter_mut().for_each(apostrophes::remove_marked);
    if records.list.is_empty() && problems.is_empty() {
        return Err(whole_file("the file lists no points"));
    }
    if let Some(warning) = scale::to_degrees(&mut records.list, records.scale)? {
        warn(&warning);
    }
    Ok(records)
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
