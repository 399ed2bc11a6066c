//! Reads the table that gives each driver's key and cab, and adds rows to it.
//!
//! No message quotes a key. An id that a spreadsheet would run as a formula has an apostrophe
//! before it.

use std::collections::HashSet;

use super::bounded::Format;
use super::points::apostrophes::is_formula;
use super::problems::{Problem, Problems};
use super::table::{self, Row, TextTable};
use super::text;

pub const HEADER: &str = "cab_id,key\n";
const MAX_CAB_ID_CHARS: usize = 64;
/// What a cab's id must be, as the end of a sentence.
pub const CAB_ID_RULE: &str = "must be a line of text of 1 to 64 characters, other than . or ..";

pub const FORMAT: Format = Format {
    weight: 12,
    extra: table::parsing_bytes,
    check_start: text::check_start,
};

#[derive(PartialEq)]
pub struct Driver {
    pub cab_id: String,
    pub key: String,
}

pub struct DriverTable {
    /// The rows that are good, and what is wrong with the others.
    pub drivers: Vec<Driver>,
    pub problems: Problems,
    separator: char,
    cab_column: usize,
    key_column: usize,
}

pub fn is_cab_id(id: &str) -> bool {
    (1..=MAX_CAB_ID_CHARS).contains(&id.chars().count())
        && !id.contains(char::is_control)
        && !matches!(id, "." | "..")
}

fn needs_apostrophe(id: &str) -> bool {
    is_formula(id.trim_start_matches('\''))
}

impl DriverTable {
    /// Fails only if the file is no such table at all.
    pub fn parse(file: &str, bytes: &[u8]) -> Result<Self, Problems> {
        let text = text::decode(file, bytes)?;
        let columns = |row: &Row| row.find("cabid").zip(row.find("key"));
        let table = TextTable::find(file, &text, |row| usize::from(columns(row).is_some()));
        let Some(((cab_column, key_column), TextTable { header, body, .. })) =
            table.and_then(|table| Some((columns(&table.header)?, table)))
        else {
            let cause = "the header must name cab_id and key";
            return Err(Problem::new(file, cause).on_line(1).into());
        };
        let separator = body.separator.into();
        let mut keys = HashSet::new();
        let mut read = |row: Row| {
            row.check_width(&header)?;
            let cell = row.cell(cab_column);
            let cab_id = cell.strip_prefix('\'').filter(|id| needs_apostrophe(id));
            let cab_id = cab_id.unwrap_or(cell).to_owned();
            let key = row.cell(key_column).to_owned();
            if !is_cab_id(&cab_id) {
                Err(row.problem(cab_column, format!("cab_id {CAB_ID_RULE}")))
            } else if key.is_empty() || key.contains(char::is_control) {
                Err(row.problem(key_column, "the key must be one line of text"))
            } else if keys.insert(key.clone()) {
                Ok(Driver { cab_id, key })
            } else {
                Err(row.problem(key_column, "this key is also in an earlier row"))
            }
        };
        let mut problems = Problems::default();
        let drivers = body.filter_map(|row| problems.check(row.and_then(&mut read)));
        Ok(Self {
            drivers: drivers.collect(),
            problems,
            separator,
            cab_column,
            key_column,
        })
    }

    /// Returns a row in this table's own layout, without a line end.
    pub fn row_for(&self, driver: &Driver) -> String {
        let guard = if needs_apostrophe(&driver.cab_id) {
            "'"
        } else {
            ""
        };
        let mut id = format!("{guard}{}", driver.cab_id);
        if id.contains([',', ';', '|', '"']) {
            id = format!("\"{}\"", id.replace('"', "\"\""));
        }
        let mut cells = vec![""; self.cab_column.max(self.key_column) + 1];
        cells[self.cab_column] = &id;
        cells[self.key_column] = &driver.key;
        cells.join(&self.separator.to_string())
    }
}
