//! Works out a file's `layout` from a `sample` of its first lines. `headings` gives each of the
//! `columns` a `role`; where that fails, `guess` suggests roles in the error. `value_format` finds
//! the `notation` of bare numbers. `time` and `status` parse those two values, and `split_time`
//! joins a time's columns. `void` knows the columns that strike a row out, and `amounts` those of
//! money. `trips` detects the layout of trip records.

mod amounts;
pub mod columns;
mod guess;
mod headings;
mod layout;
pub mod notation;
mod role;
mod sample;
pub mod split_time;
pub mod status;
pub mod time;
pub mod trips;
mod value_format;
pub mod void;

use std::collections::HashSet;

use super::lines::lines;
use crate::formats::table::{SEPARATORS, plain_name, split_row};
use crate::geo::wkt;
use columns::{Columns, Role};
use guess::{MIN_ROWS, ROW_NUMBERS, guess};
pub use layout::{Layout, LayoutError};
use sample::{Cells, Sample, best, fits, within};

pub fn detect_layout(start: &str, given: Option<&Columns>) -> Result<Layout, LayoutError> {
    let separators = SEPARATORS.into_iter().chain([b' ']);
    let samples: Vec<_> = separators.map(|byte| Sample::new(start, byte)).collect();
    if let Some(columns) = given {
        let fitting_rows = |sample: &Sample| {
            let rows = sample.rows.iter();
            rows.filter(|row| is_fix(row, columns)).count()
        };
        let sample = best(&samples, fitting_rows)
            .or_else(|| best(&samples, Sample::width))
            .unwrap_or(&samples[0]);
        let first_row = sample.lines_before_numbers(columns);
        return Ok(Layout::new(sample, columns.clone(), first_row));
    }
    let named_roles = |sample: &Sample| sample.header().map_or(0, |header| header.roles);
    if let Some(sample) = best(&samples, named_roles)
        && let Some(header) = sample.header()
    {
        return layout_from_header(sample, header.line);
    }
    // The Cabspotting files of San Francisco have no header, and spaces between their cells.
    let cabspotting = [Role::Lat, Role::Lon, Role::Occupied, Role::Time];
    let cabspotting = Columns(cabspotting.map(Some).into());
    let is_cabspotting = |row: &Cells| {
        is_fix(row, &cabspotting)
            && matches!(&*row[2], "0" | "1")
            && row[4..].iter().all(|cell| cell.is_empty())
    };
    if let Some(by_spaces) = samples.last()
        && by_spaces.rows.iter().any(is_cabspotting)
    {
        return Ok(Layout::new(by_spaces, cabspotting, 0));
    }
    let sample = best(&samples, Sample::width).ok_or(LayoutError::NotTraces)?;
    let columns = Columns(vec![None; sample.width()]);
    let has_number = |row: &Cells| row.iter().any(|cell| within(cell, f64::MAX));
    let first_row = sample.rows.iter().position(has_number).unwrap_or(0);
    let reason = "there is no header with known names".to_owned();
    Err(guess(&sample.extended(), columns, first_row, reason))
}

fn layout_from_header(sample: &Sample, line: usize) -> Result<Layout, LayoutError> {
    let header = &sample.rows[line];
    let mut columns = named_columns(sample, line);
    if let Err(error) = columns.check() {
        let reason = format!("from the header, {error}");
        return Err(guess(&sample.extended(), columns, line + 1, reason));
    }
    if let Some(cab) = columns.find(Role::Cab)
        && plain_name(&header[cab]) == "id"
        && never_repeats(sample, cab)
    {
        columns.0[cab] = None;
        return Err(guess(
            &sample.extended(),
            columns,
            line + 1,
            ROW_NUMBERS.to_owned(),
        ));
    }
    let status = columns.find(Role::Occupied);
    Ok(Layout {
        flags_vacancy: status.is_some_and(|column| headings::means_vacant(&header[column])),
        ..Layout::new(sample, columns, line + 1)
    })
}

/// Returns the columns that a header names, ignoring vague headings that the values contradict.
fn named_columns(sample: &Sample, line: usize) -> Columns {
    let mut header = sample.rows[line].clone();
    let mut row_number_column = None;
    loop {
        let mut columns = Columns::from_header(&header);
        let is_contradicted = |&column: &usize| {
            let mut cells = sample.column(column, line + 1).into_iter();
            match (columns.0[column], &*plain_name(&header[column])) {
                (Some(Role::Point), _) => !cells.any(|cell| wkt::point(cell).is_some()),
                (Some(Role::Occupied), "attributes") => !cells.any(|cell| cell.starts_with('{')),
                (Some(Role::Cab), "id" | "uid" | "userid") => never_repeats(sample, column),
                _ => false,
            }
        };
        let Some(contradicted) = (0..header.len()).find(is_contradicted) else {
            // If no other column names the cab, the caller gets the row numbers to refuse.
            if let Some(column) = row_number_column.filter(|_| columns.find(Role::Cab).is_none()) {
                columns.0[column] = Some(Role::Cab);
            }
            return columns;
        };
        if plain_name(&std::mem::take(&mut header[contradicted])) == "id" {
            row_number_column = Some(contradicted);
        }
    }
}

fn never_repeats(sample: &Sample, column: usize) -> bool {
    let mut cells = Vec::new();
    let mut seen = HashSet::new();
    let mut values = lines(sample.text).filter_map(|line| {
        split_row(line, sample.separator, &mut cells).ok()?;
        cells.get(column).filter(|cell| !cell.is_empty()).cloned()
    });
    values.all(|value| seen.insert(value)) && seen.len() >= MIN_ROWS
}

fn is_fix(row: &Cells, columns: &Columns) -> bool {
    fits(row, &columns.0, |role, cell| match role {
        Role::Lat => within(cell, 90.0),
        Role::Lon => within(cell, 180.0),
        Role::Point => wkt::point(cell).is_some(),
        Role::Time | Role::UtcTime => {
            columns.find(Role::Date).is_some() || time::parse(cell, None).is_some()
        }
        _ => true,
    })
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
    fn an_unsure_layout_suggests_the_flag_to_use() {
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
            let tip = [0.0, 0.0, 0.0, 1.5][n % 4];
            let speed = n / 150;
            let fare = 12 + n % 2;
            let second = n % 60;
            format!("{n},a,10:00:{second:02},{fare}.50,{tip},{speed},1,22.6{n:03},114.1{n:03}\n")
        };
        let rows: String = (0..900).map(row).collect();
        for header in ["", "n,cab,time,fare,tip,speed,valid,a,b\n"] {
            let outcome = outcome(&format!("{header}{rows}"));
            let expected = "--columns _,cab,pickup_time,_,_,_,_,pickup_lat,pickup_lon. No column looks like a meter";
            assert!(outcome.contains(expected), "{outcome}");
        }
    }

    #[test]
    fn other_files_are_no_traces() {
        for text in [
            "Each line has latitude longitude occupancy time\nand so on.",
            "id,lat,lon,probability\na,1.5,2.5,0.1",
        ] {
            let layout = detect_layout(text, None);
            assert!(matches!(layout, Err(LayoutError::NotTraces)), "{text}");
        }
    }
}
