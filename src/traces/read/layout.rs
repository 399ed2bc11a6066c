//! Works out a file's separator and columns from its first lines.

use std::borrow::Cow;

use super::columns::{Columns, ColumnsError, Role};
use super::{status, time};
use crate::input::number;
use crate::input::table::{MOST_TITLE_ROWS, SEPARATORS, split_row};

/// Lines that tell the layout, after any titles.
const SAMPLE_LINES: usize = MOST_TITLE_ROWS + 50;

#[derive(Debug, Clone)]
pub struct Layout {
    pub separator: u8,
    pub columns: Columns,
    /// The length of the titles and the header.
    pub preamble_lines: usize,
    /// The header says that the flag is set while the cab is empty.
    pub flags_vacancy: bool,
}

#[derive(Debug, thiserror::Error)]
pub enum LayoutError {
    #[error(
        "no header names time, lat, lon and occupied, and no columns look like them; if it holds \
         traces, name its columns in order, such as --columns cab,time,lat,lon,_,occupied"
    )]
    NotTraces,
    #[error(
        "{doubt}. Name the columns in order; from the first rows, probably --columns {guess}{caveat}"
    )]
    Unsure {
        doubt: String,
        guess: Columns,
        caveat: &'static str,
    },
}

/// The first lines, split with one separator.
struct Sample<'a> {
    separator: u8,
    rows: Vec<Vec<Cow<'a, str>>>,
}

pub fn detect(start: &str, given: Option<&Columns>) -> Result<Layout, LayoutError> {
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

fn within(cell: &str, degrees: f64) -> bool {
    number::small(cell).is_ok_and(|value| value.abs() <= degrees)
}

impl<'a> Sample<'a> {
    fn new(text: &'a str, separator: u8) -> Self {
        let split = |line| {
            let mut cells = Vec::new();
            split_row(line, separator, &mut cells).map_or(Vec::new(), |_| cells)
        };
        Self {
            separator,
            rows: super::blocks::lines(text)
                .take(SAMPLE_LINES)
                .map(split)
                .collect(),
        }
    }

    fn layout(&self, columns: Columns, preamble_lines: usize) -> Layout {
        Layout {
            separator: self.separator,
            columns,
            preamble_lines,
            flags_vacancy: false,
        }
    }

    /// The usual number of cells, or 0 where that is too few for a fix.
    fn width(&self) -> usize {
        let mut widths: Vec<_> = self
            .rows
            .iter()
            .map(Vec::len)
            .filter(|&width| width > 1)
            .collect();
        let enough = widths.len() * 3 >= self.rows.len();
        let width = crate::traces::fix::quantile(&mut widths, 0.5);
        // Padding after each comma makes as many cells, and one more for a space inside a time.
        let width = if self.separator == b' '
            && self
                .rows
                .iter()
                .flatten()
                .any(|cell| cell.ends_with([',', ';']))
        {
            0
        } else {
            width
        };
        if enough && width >= 4 { width } else { 0 }
    }

    /// The line that names the most roles, and how many. Prose may name some too, but has no numbers below.
    fn header(&self) -> Option<(usize, usize)> {
        let roles = |row: &Vec<Cow<str>>| {
            let is_number = |cell: &Cow<str>| cell.starts_with(|c: char| c.is_ascii_digit());
            if row.iter().filter(|cell| is_number(cell)).count() > 1 {
                0
            } else {
                Columns::from_header(row).0.iter().flatten().count()
            }
        };
        let lines = self
            .rows
            .iter()
            .take(MOST_TITLE_ROWS)
            .map(roles)
            .enumerate()
            .rev();
        let (line, names) = lines
            .max_by_key(|&(_, names)| names)
            .filter(|&(_, names)| names >= 2)?;
        let has_numbers = |row: &Vec<Cow<str>>| {
            row.iter()
                .filter(|cell| number::small(cell).is_ok())
                .count()
                >= 2
        };
        let mut below = self.rows[line + 1..]
            .iter()
            .filter(|row| row.iter().any(|cell| !cell.is_empty()))
            .peekable();
        (below.peek().is_none() || below.any(has_numbers)).then_some((line, names))
    }

    fn lines_before_numbers(&self, columns: &Columns) -> usize {
        let has_digits = |row: &Vec<Cow<str>>| {
            let cell = columns.find(Role::Lat).and_then(|column| row.get(column));
            cell.is_some_and(|cell| number::small(cell).is_ok())
        };
        self.rows
            .iter()
            .take(MOST_TITLE_ROWS)
            .position(has_digits)
            .unwrap_or(0)
    }

    /// Fills in what `columns` lacks from the look of the values, as a suggestion only.
    fn guess(
        &self,
        mut columns: Columns,
        first_row: usize,
        fault: Option<ColumnsError>,
    ) -> LayoutError {
        let width = columns.0.len();
        let rows: Vec<_> = self.rows[first_row..]
            .iter()
            .filter(|row| row.len() >= width)
            .collect();
        let mostly = |column: usize, test: &dyn Fn(&str) -> bool| {
            rows.iter().filter(|row| test(&row[column])).count() * 3 > rows.len() * 2
        };
        let coordinate = |cell: &str, degrees| {
            within(cell, degrees) && cell.contains(['.', ',']) && cell.len() > 5
        };
        let tests: [(Role, &dyn Fn(&str) -> bool); 6] = [
            (Role::Time, &|cell| time::parse(cell, None).is_some()),
            (Role::Lat, &|cell| coordinate(cell, 90.0)),
            (Role::Lon, &|cell| coordinate(cell, 180.0)),
            (Role::Date, &|cell| {
                !cell.is_empty() && time::parse(&format!("{cell} 00:00"), None).is_some()
            }),
            (Role::Occupied, &status::is_usual),
            (Role::Cab, &|cell| !cell.is_empty()),
        ];
        let named_lat = columns.find(Role::Lat).is_some();
        for (role, test) in tests {
            let last = if role == Role::Cab { 2 } else { width };
            let looks_right = || {
                (0..last.min(width))
                    .find(|&column| columns.0[column].is_none() && mostly(column, test))
            };
            if let Some(chosen) = columns.find(role).or_else(looks_right) {
                columns
                    .0
                    .iter_mut()
                    .filter(|other| **other == Some(role))
                    .for_each(|other| *other = None);
                columns.0[chosen] = Some(role);
            }
        }
        let (Some(_), Some(_), Some(lon)) = (
            columns.find(Role::Time),
            columns.find(Role::Lat),
            columns.find(Role::Lon),
        ) else {
            return LayoutError::NotTraces;
        };
        let caveat = if columns.find(Role::Occupied).is_none() {
            ", with occupied in the place of the meter flag"
        } else if !named_lat && mostly(lon, &|cell| within(cell, 90.0)) {
            ", but lat and lon may be the other way round"
        } else {
            ""
        };
        let doubt = fault.map_or("there is no header with known names".to_owned(), |fault| {
            format!("from the header, {fault}")
        });
        LayoutError::Unsure {
            doubt,
            guess: columns,
            caveat,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn outcome(text: &str) -> String {
        match detect(text, None) {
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
                matches!(detect(text, None), Err(LayoutError::NotTraces)),
                "{text}"
            );
        }
    }
}
