//! What a file's first lines show: a header, and the cells of each column.

use std::borrow::Cow;

use super::columns::{Columns, Role};
use super::headings;
use crate::formats::number;
use crate::formats::table::{MOST_TITLE_ROWS, split_row};
use crate::geo::plane::quantile;
use crate::geo::wkt;
use crate::records::read::lines::lines;

/// Lines that tell the layout, after any titles.
const SAMPLE_LINES: usize = MOST_TITLE_ROWS + 50;
/// Lines that tell what a column holds.
const LONG_SAMPLE_LINES: usize = 20_000;

pub type Cells<'a> = Vec<Cow<'a, str>>;

/// The first lines, split with one separator.
pub struct Sample<'a> {
    pub separator: u8,
    pub rows: Vec<Cells<'a>>,
}

impl<'a> Sample<'a> {
    pub fn new(text: &'a str, separator: u8) -> Self {
        Self::of_lines(text, separator, SAMPLE_LINES)
    }

    pub fn long(text: &'a str, separator: u8) -> Self {
        Self::of_lines(text, separator, LONG_SAMPLE_LINES)
    }

    fn of_lines(text: &'a str, separator: u8, count: usize) -> Self {
        let split = |line| {
            let mut cells = Vec::new();
            split_row(line, separator, &mut cells).map_or(Vec::new(), |_| cells)
        };
        Self {
            separator,
            rows: lines(text).take(count).map(split).collect(),
        }
    }

    /// From the rows that have the column and are not blank.
    pub fn column(&self, column: usize, first_row: usize) -> Vec<&str> {
        let rows = self.rows.iter().skip(first_row);
        let rows = rows.filter(|row| row.iter().any(|cell| !cell.is_empty()));
        rows.filter_map(|row| Some(&**row.get(column)?)).collect()
    }

    /// Empty where there is none.
    pub fn heading(&self, column: Option<usize>, first_row: usize) -> &str {
        let header = self.rows.iter().take(first_row).rfind(|row| row.len() > 1);
        let cell = header.zip(column).and_then(|(row, at)| row.get(at));
        cell.map_or("", |cell| cell)
    }

    /// Where the heading of the time or of its date says so.
    pub fn mark_utc(&self, columns: &mut Columns, first_row: usize) {
        let [time, date] =
            [Role::Time, Role::Date].map(|role| self.heading(columns.find(role), first_row));
        let is_local = time.to_lowercase().contains("local");
        if let Some(column) = columns.find(Role::Time)
            && (headings::says_utc(time) || (headings::says_utc(date) && !is_local))
        {
            columns.0[column] = Some(Role::UtcTime);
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
            let numbers = row.iter().filter(|cell| number::small(cell).is_ok());
            numbers.count() >= 2 || row.iter().any(|cell| wkt::point(cell).is_some())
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
            let cell = |role| columns.find(role).and_then(|column| row.get(column));
            cell(Role::Lat).is_some_and(|cell| number::small(cell).is_ok())
                || cell(Role::Point).is_some_and(|cell| wkt::point(cell).is_some())
        };
        self.rows
            .iter()
            .take(MOST_TITLE_ROWS)
            .position(has_digits)
            .unwrap_or(0)
    }
}

pub fn within(cell: &str, degrees: f64) -> bool {
    number::small(cell).is_ok_and(|value| value.abs() <= degrees)
}
