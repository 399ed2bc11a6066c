//! Works out a file's `layout` from a `sample` of its first lines: its separator and its `columns`.
//! Those are known by their `headings`, or else the error has a `guess`. `time` and `status` know the
//! ways in which logs write those two values, and the file's `spelling` holds the `notation` of the rest.

pub mod columns;
mod guess;
mod headings;
mod layout;
pub mod notation;
mod role;
mod sample;
mod spelling;
pub mod status;
pub mod time;
pub mod trips;

use std::borrow::Cow;
use std::collections::HashSet;

use super::lines::lines;
use crate::formats::table::{SEPARATORS, plain_name, split_row};
use crate::geo::wkt;
use columns::{Columns, Role};
use guess::{FEWEST_ROWS, guess};
pub use layout::{Layout, LayoutError};
use sample::{Sample, within};
use spelling::Spelling;

pub fn detect_layout(start: &str, given: Option<&Columns>) -> Result<Layout, LayoutError> {
    let mut layout = find_columns(start, given)?;
    layout.spelling = Spelling::of(
        start,
        layout.separator,
        &layout.columns,
        layout.preamble_lines,
    );
    Ok(layout)
}

fn find_columns(start: &str, given: Option<&Columns>) -> Result<Layout, LayoutError> {
    let samples: Vec<_> = SEPARATORS
        .into_iter()
        .chain([b' '])
        .map(|separator| Sample::new(start, separator))
        .collect();
    let header = best(&samples, |sample| {
        sample.header().map_or(0, |(_, names)| names)
    });
    let header = header.and_then(|sample| Some((sample, sample.header()?.0)));
    if let Some(columns) = given {
        let fitting = best(&samples, |sample| {
            sample.rows.iter().filter(|row| fits(row, columns)).count()
        });
        let sample = fitting
            .or_else(|| best(&samples, Sample::width))
            .unwrap_or(&samples[0]);
        return Ok(sample.layout(columns.clone(), sample.lines_before_numbers(columns)));
    }
    if let Some((sample, line)) = header {
        let headings = &sample.rows[line];
        let columns = named_columns(start, sample, line);
        if let Err(fault) = columns.check() {
            let sample = Sample::long(start, sample.separator);
            return Err(guess(&sample, columns, line + 1, Some(fault)));
        }
        if let Some(cab) = columns.find(Role::Cab)
            && plain_name(&headings[cab]) == "id"
            && never_repeats(start, sample.separator, cab)
        {
            let mut guess = columns;
            guess.0[cab] = None;
            return Err(LayoutError::Unsure {
                doubt: "no id occurs twice, so the ids seem to number the rows, not the cabs"
                    .to_owned(),
                guess,
                caveat: ", which takes each file as one cab".to_owned(),
            });
        }
        let flags_vacancy = columns
            .find(Role::Occupied)
            .is_some_and(|column| headings::means_vacant(&headings[column]));
        return Ok(Layout {
            flags_vacancy,
            ..sample.layout(columns, line + 1)
        });
    }
    let cabspotting = Columns(
        [Role::Lat, Role::Lon, Role::Occupied, Role::Time]
            .map(Some)
            .into(),
    );
    let is_cabspotting = |row: &Vec<Cow<str>>| {
        fits(row, &cabspotting)
            && matches!(&*row[2], "0" | "1")
            && row[4..].iter().all(|cell| cell.is_empty())
    };
    if let Some(sample) = samples
        .last()
        .filter(|sample| sample.rows.iter().any(is_cabspotting))
    {
        return Ok(sample.layout(cabspotting, 0));
    }
    let sample = best(&samples, Sample::width).ok_or(LayoutError::NotTraces)?;
    let columns = Columns(vec![None; sample.width()]);
    let has_number = |row: &Vec<Cow<str>>| row.iter().any(|cell| within(cell, f64::MAX));
    let first_row = sample.rows.iter().position(has_number).unwrap_or(0);
    let sample = Sample::long(start, sample.separator);
    Err(guess(&sample, columns, first_row, None))
}

/// The columns that a header names, less those whose values belie a vague heading.
fn named_columns(start: &str, sample: &Sample, line: usize) -> Columns {
    let mut header = sample.rows[line].clone();
    let mut numbers_rows = None;
    loop {
        let columns = Columns::from_header(&header);
        let is_belied = |&at: &usize| {
            let lacks = |test: fn(&str) -> bool| !sample.column(at, line + 1).into_iter().any(test);
            let name = plain_name(&header[at]);
            match columns.0[at] {
                Some(Role::Point) => lacks(|cell| wkt::point(cell).is_some()),
                Some(Role::Occupied) => name == "attributes" && lacks(|it| it.starts_with('{')),
                Some(Role::Cab) => {
                    matches!(&*name, "id" | "uid" | "userid")
                        && never_repeats(start, sample.separator, at)
                }
                _ => false,
            }
        };
        let Some(belied) = (0..header.len()).find(is_belied) else {
            let mut columns = columns;
            // Left for the caller to refuse, unless another column names the cab.
            if let Some(id) = numbers_rows.filter(|_| columns.find(Role::Cab).is_none()) {
                columns.0[id] = Some(Role::Cab);
            }
            return columns;
        };
        if plain_name(&std::mem::take(&mut header[belied])) == "id" {
            numbers_rows = Some(belied);
        }
    }
}

fn never_repeats(text: &str, separator: u8, column: usize) -> bool {
    let (mut cells, mut seen) = (Vec::new(), HashSet::new());
    let mut values = lines(text).filter_map(|line| {
        split_row(line, separator, &mut cells).ok()?;
        cells.get(column).filter(|cell| !cell.is_empty()).cloned()
    });
    values.all(|value| seen.insert(value)) && seen.len() >= FEWEST_ROWS
}

/// The first of the samples with the highest score above 0.
fn best<'s, 'a>(
    samples: &'s [Sample<'a>],
    score: impl Fn(&Sample<'a>) -> usize,
) -> Option<&'s Sample<'a>> {
    let scored = samples.iter().rev().map(|sample| (score(sample), sample));
    scored
        .filter(|(score, _)| *score > 0)
        .max_by_key(|(score, _)| *score)
        .map(|(_, sample)| sample)
}

fn fits(row: &[Cow<str>], columns: &Columns) -> bool {
    let holds = |(column, role): (usize, &Option<Role>)| match (role, row.get(column)) {
        (None, _) => true,
        (_, None) => false,
        (Some(Role::Lat), Some(cell)) => within(cell, 90.0),
        (Some(Role::Lon), Some(cell)) => within(cell, 180.0),
        (Some(Role::Point), Some(cell)) => wkt::point(cell).is_some(),
        (Some(Role::Time | Role::UtcTime), Some(cell)) => {
            columns.find(Role::Date).is_some() || time::parse(cell, None).is_some()
        }
        _ => true,
    };
    columns.0.iter().enumerate().all(holds)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn outcome(text: &str) -> String {
        match detect_layout(text, None) {
            Ok(layout) => format!("{} after {}", layout.columns, layout.preamble_lines),
            Err(error) => error.to_string(),
        }
    }

    #[test]
    fn usual_headers_and_cabspotting_are_recognised() {
        for (text, expected) in [
            (
                "37.75 -122.39 0 1211030353\r\n",
                "lat,lon,occupied,time after 0",
            ),
            (
                "Log\n\nID;Taxi No;GPS_Time;Longitude;Latitude;Status\n1;a;10:00;1,5;2,5;0",
                "_,cab,time,lon,lat,occupied after 3",
            ),
            (
                "uid,Time (GMT),geom,occupied\n1,10:00,POINT(1 2),0",
                "cab,time_utc,point,occupied after 1",
            ),
            (
                "uid,cab,time,time_gmt,lat,lon,geom,status,状态\n",
                "_,cab,time,_,lat,lon,_,occupied,_ after 1",
            ),
            (
                "date\ttime\tlat\tlng\tstatus\toccupied\n",
                "date,time,lat,lon,_,occupied after 1",
            ),
        ] {
            assert_eq!(outcome(text), expected);
        }
    }

    #[test]
    fn doubt_comes_with_the_flag_to_use() {
        for (text, ending) in [
            (
                "22223,21:09:38,114.138535,22.609266,1,19",
                "--columns cab,time,lon,lat,occupied,_",
            ),
            (
                "7,21:09:38,114.1385,22.6092,1,0\n7,21:10:08,114.1386,22.6093,1,1",
                "--columns cab,time,lon,lat,_,occupied",
            ),
            (
                "7, 2008-05-17 10:00:00, 41.1500, -8.6100, 1",
                "cab,time,lat,lon,occupied (41.15° N, 8.61° W, near Porto), but lat and lon may be \
                 the other way round",
            ),
            (
                "7,10:00:00,-73.9944,40.7604,0",
                "cab,time,lon,lat,occupied (40.76° N, 73.99° W, near New York), but lat and lon \
                 may be the other way round",
            ),
            (
                "time,timestamp,lat,lon,occupied\n10:00,10:01,1.5,2.5,0",
                "--columns time,_,lat,lon,occupied",
            ),
            (
                "cab,time,lat,lon,besetzt\na,10:00,1.5,2.5,0",
                "--columns cab,time,lat,lon,occupied",
            ),
        ] {
            assert!(outcome(text).ends_with(ending), "{}", outcome(text));
        }
    }

    #[test]
    fn no_column_is_suggested_that_cannot_be_right() {
        let row = |n: usize| {
            let (tip, speed, fare) = ([0.0, 0.0, 0.0, 1.5][n % 4], n / 150, 12 + n % 2);
            format!(
                "{n},a,10:00:{:02},{fare}.50,{tip},{speed},1,22.6{n:03},114.1{n:03}\n",
                n % 60
            )
        };
        let rows: String = (0..900).map(row).collect();
        for header in ["", "n,cab,time,fare,tip,speed,valid,a,b\n"] {
            let outcome = outcome(&format!("{header}{rows}"));
            let expected = "--columns _,cab,time,_,_,_,_,lat,lon. No column looks like a meter";
            assert!(outcome.contains(expected), "{outcome}");
        }
    }

    #[test]
    fn other_files_are_no_traces() {
        for text in [
            "Each line has latitude longitude occupancy time\nand so on.",
            "id,lat,lon,probability\na,1.5,2.5,0.1",
        ] {
            assert!(
                matches!(detect_layout(text, None), Err(LayoutError::NotTraces)),
                "{text}"
            );
        }
    }
}
