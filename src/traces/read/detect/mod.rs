//! Works out a file's `layout` from a `sample` of its first lines: its separator and its `columns`.
//! `time` and `status` know the ways in which logs spell those two values.

pub mod columns;
mod layout;
mod sample;
pub mod status;
pub mod time;

use std::borrow::Cow;
use std::collections::HashSet;

use super::lines::lines;
use crate::input::table::{SEPARATORS, plain_name, split_row};
use columns::{Columns, Role};
pub use layout::{Layout, LayoutError};
use sample::{Sample, within};

/// Fewer ids than this may well be so many cabs with one fix each.
const FEWEST_ROW_NUMBERS: usize = 20;

pub fn detect_layout(start: &str, given: Option<&Columns>) -> Result<Layout, LayoutError> {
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
        let columns = Columns::from_header(headings);
        if let Err(fault) = columns.check() {
            return Err(sample.guess(columns, line + 1, Some(fault)));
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
                caveat: ", which takes each file as one cab",
            });
        }
        let flags_vacancy = columns
            .find(Role::Occupied)
            .is_some_and(|column| Role::means_vacant(&headings[column]));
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
    Err(sample.guess(Columns(vec![None; sample.width()]), 0, None))
}

fn never_repeats(text: &str, separator: u8, column: usize) -> bool {
    let (mut cells, mut seen) = (Vec::new(), HashSet::new());
    let mut values = lines(text).filter_map(|line| {
        split_row(line, separator, &mut cells).ok()?;
        cells.get(column).filter(|cell| !cell.is_empty()).cloned()
    });
    values.all(|value| seen.insert(value)) && seen.len() >= FEWEST_ROW_NUMBERS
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
        (Some(Role::Time), Some(cell)) => {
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
                "cab,time,lat,lon,occupied, but lat and lon may be the other way round",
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
