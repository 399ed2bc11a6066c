//! What a file's first lines show: a header, and the cells of each column.

use std::borrow::Cow;

use super::columns::{Columns, Role};
use super::headings;
use crate::formats::number;
use crate::formats::table::{MAX_TITLE_ROWS, split_row};
use crate::geo::plane::quantile;
use crate::geo::wkt;
use crate::records::read::lines::lines;

/// The layout is detected from this many lines, which reach well past any titles.
const SAMPLE_LINES: usize = MAX_TITLE_ROWS + 50;
/// What a column holds is guessed from this many lines.
const LONG_SAMPLE_LINES: usize = 20_000;

pub type Cells<'a> = Vec<Cow<'a, str>>;

/// The first lines, split with one separator.
pub struct Sample<'a> {
    /// The whole first block of the file.
    pub text: &'a str,
    pub separator: u8,
    pub rows: Vec<Cells<'a>>,
}

pub struct Header {
    pub line: usize,
    /// The number of columns whose role it names.
    pub roles: usize,
}

impl<'a> Sample<'a> {
    pub fn new(text: &'a str, separator: u8) -> Self {
        Self::of_lines(text, separator, SAMPLE_LINES)
    }

    pub fn extended(&self) -> Self {
        Self::of_lines(self.text, self.separator, LONG_SAMPLE_LINES)
    }

    fn of_lines(text: &'a str, separator: u8, count: usize) -> Self {
        let split = |line| {
            let mut cells = Vec::new();
            split_row(line, separator, &mut cells).map_or(Vec::new(), |_| cells)
        };
        Self {
            text,
            separator,
            rows: lines(text).take(count).map(split).collect(),
        }
    }

    /// Returns a column's cells, from the rows that have it and are not blank.
    pub fn column(&self, column: usize, first_row: usize) -> Vec<&str> {
        let rows = self.body(first_row);
        rows.filter_map(|row| Some(&**row.get(column)?)).collect()
    }

    fn body(&self, first_row: usize) -> impl Iterator<Item = &Cells<'a>> {
        let rows = self.rows.iter().skip(first_row);
        rows.filter(|row| row.iter().any(|cell| !cell.is_empty()))
    }

    /// Returns a column's heading, or empty text if it has none.
    pub fn heading(&self, column: Option<usize>, first_row: usize) -> &str {
        cell(self.header_above(first_row), column)
    }

    /// Returns the headings, which are none if the file has no header.
    pub fn header_above(&self, first_row: usize) -> &[Cow<'a, str>] {
        let header = self.rows.iter().take(first_row).rfind(|row| row.len() > 1);
        header.map_or(&[], Vec::as_slice)
    }

    /// Marks the time column as UTC if its heading or that of the date says so.
    pub fn mark_utc(&self, columns: &mut Columns, first_row: usize) {
        let time = self.heading(columns.find(Role::Time), first_row);
        let date = self.heading(columns.find(Role::Date), first_row);
        let is_local = time.to_lowercase().contains("local");
        if let Some(column) = columns.find(Role::Time)
            && (headings::says_utc(time) || (headings::says_utc(date) && !is_local))
        {
            columns.0[column] = Some(Role::UtcTime);
        }
    }

    /// Returns the usual number of cells, or 0 if that is too few for a fix.
    pub fn width(&self) -> usize {
        // Spaces that only pad the real separators must not count as separators.
        let ends_in_separator = |cell: &Cow<str>| cell.ends_with([',', ';']);
        if self.separator == b' ' && self.rows.iter().flatten().any(ends_in_separator) {
            return 0;
        }
        let mut widths: Vec<_> = self.rows.iter().map(Vec::len).collect();
        widths.retain(|&width| width > 1);
        let is_table = widths.len() * 3 >= self.rows.len();
        let width = quantile(&mut widths, 0.5);
        if is_table && width >= 4 { width } else { 0 }
    }

    /// Returns the rows among which the header is looked for.
    pub fn top_rows(&self) -> &[Cells<'a>] {
        &self.rows[..self.rows.len().min(MAX_TITLE_ROWS)]
    }

    /// Finds the line that names the most roles. Prose may name some too, but has no numbers below.
    pub fn header(&self) -> Option<Header> {
        let count_roles = |row: &Cells| {
            let is_number = |cell: &&Cow<str>| cell.starts_with(|c: char| c.is_ascii_digit());
            match row.iter().filter(is_number).count() {
                0 | 1 => Columns::from_header(row).0.iter().flatten().count(),
                _ => 0,
            }
        };
        let lines = self.top_rows().iter().map(count_roles).enumerate().rev();
        let (line, roles) = lines
            .max_by_key(|&(_, roles)| roles)
            .filter(|&(_, roles)| roles >= 2)?;
        let has_numbers = |row: &Cells| {
            let numbers = row.iter().filter(|cell| number::small(cell).is_ok());
            numbers.count() >= 2 || row.iter().any(|cell| wkt::point(cell).is_some())
        };
        let mut below = self.body(line + 1).peekable();
        let is_complete =
            self.separator != b' ' && Columns::from_header(&self.rows[line]).check().is_ok();
        let is_header = is_complete || below.peek().is_none() || below.any(has_numbers);
        is_header.then_some(Header { line, roles })
    }

    pub fn lines_before_numbers(&self, columns: &Columns) -> usize {
        let has_place = |row: &Cells| {
            number::small(cell(row, columns.find(Role::Lat))).is_ok()
                || wkt::point(cell(row, columns.find(Role::Point))).is_some()
        };
        self.top_rows().iter().position(has_place).unwrap_or(0)
    }
}

/// Returns the first of the samples with the highest score above 0.
pub fn best<'s, 'a>(
    samples: &'s [Sample<'a>],
    score: impl Fn(&Sample<'a>) -> usize,
) -> Option<&'s Sample<'a>> {
    let best = samples.iter().rev().max_by_key(|sample| score(sample));
    best.filter(|sample| score(sample) > 0)
}

/// Returns empty text if there is no such column or the row is too short.
pub fn cell<'a>(row: &'a [Cow<str>], column: Option<usize>) -> &'a str {
    let cell = column.and_then(|column| row.get(column));
    cell.map_or("", |cell| cell)
}

/// Returns whether the row has a cell that `is_valid` for every column that has a role.
pub fn fits<T: Copy>(row: &Cells, roles: &[Option<T>], is_valid: impl Fn(T, &str) -> bool) -> bool {
    roles.iter().enumerate().all(|(column, role)| {
        role.is_none_or(|role| row.get(column).is_some_and(|cell| is_valid(role, cell)))
    })
}

pub fn within(cell: &str, degrees: f64) -> bool {
    number::small(cell).is_ok_and(|value| value.abs() <= degrees)
}
