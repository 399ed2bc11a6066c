//! What a file's first lines show: a header, or values that look like times and coordinates.

use std::borrow::Cow;

use super::columns::{Columns, ColumnsError, Role};
use super::layout::{Layout, LayoutError};
use super::{status, time};
use crate::geo::plane::quantile;
use crate::input::number;
use crate::input::table::{MOST_TITLE_ROWS, split_row};
use crate::traces::read::lines::lines;

/// Lines that tell the layout, after any titles.
const SAMPLE_LINES: usize = MOST_TITLE_ROWS + 50;

type CellTest<'a> = &'a dyn Fn(&str) -> bool;

/// The first lines, split with one separator.
pub struct Sample<'a> {
    pub separator: u8,
    pub rows: Vec<Vec<Cow<'a, str>>>,
}

impl<'a> Sample<'a> {
    pub fn new(text: &'a str, separator: u8) -> Self {
        let split = |line| {
            let mut cells = Vec::new();
            split_row(line, separator, &mut cells).map_or(Vec::new(), |_| cells)
        };
        Self {
            separator,
            rows: lines(text).take(SAMPLE_LINES).map(split).collect(),
        }
    }

    pub fn layout(&self, columns: Columns, preamble_lines: usize) -> Layout {
        Layout {
            separator: self.separator,
            columns,
            preamble_lines,
            flags_vacancy: false,
        }
    }

    /// The usual number of cells, or 0 where that is too few for a fix.
    pub fn width(&self) -> usize {
        let mut widths: Vec<_> = self
            .rows
            .iter()
            .map(Vec::len)
            .filter(|&width| width > 1)
            .collect();
        let enough = widths.len() * 3 >= self.rows.len();
        let width = quantile(&mut widths, 0.5);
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
    pub fn header(&self) -> Option<(usize, usize)> {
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
        let is_complete =
            self.separator != b' ' && Columns::from_header(&self.rows[line]).check().is_ok();
        (is_complete || below.peek().is_none() || below.any(has_numbers)).then_some((line, names))
    }

    pub fn lines_before_numbers(&self, columns: &Columns) -> usize {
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
    pub fn guess(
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
        let mostly = |column: usize, test: CellTest| {
            rows.iter().filter(|row| test(&row[column])).count() * 3 > rows.len() * 2
        };
        let is_constant = |column: usize| rows.iter().all(|row| row[column] == rows[0][column]);
        let coordinate = |cell: &str, degrees| {
            within(cell, degrees) && cell.contains(['.', ',']) && cell.len() > 5
        };
        let tests: [(Role, CellTest); 6] = [
            (Role::Time, &|cell| time::parse(cell, None).is_some()),
            (Role::Lat, &|cell| coordinate(cell, 90.0)),
            (Role::Lon, &|cell| coordinate(cell, 180.0)),
            (Role::Date, &|cell| {
                !cell.is_empty() && time::parse(&format!("{cell} 00:00"), None).is_some()
            }),
            (Role::Occupied, &status::is_usual),
            (Role::Cab, &|cell| !cell.is_empty() && !cell.contains(':')),
        ];
        let named_lat = columns.find(Role::Lat).is_some();
        for (role, test) in tests {
            let last = if role == Role::Cab { 2 } else { width };
            let looks_right = || {
                let fitting = (0..last.min(width))
                    .filter(|&column| columns.0[column].is_none() && mostly(column, test));
                // A meter flag changes, unlike a valid-fix flag or an unused column of zeros.
                fitting.min_by_key(|&column| role == Role::Occupied && is_constant(column))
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

pub fn within(cell: &str, degrees: f64) -> bool {
    number::small(cell).is_ok_and(|value| value.abs() <= degrees)
}
