//! The columns that a partitioned table keeps in the names of its folders, such as `cab=17/`.
//!
//! They count as further columns after the file's own.

use std::borrow::Cow;
use std::path::Path;

use jiff::civil::Date;

use super::lines::lines;
use super::recognise::Rejection;
use crate::formats::number;
use crate::formats::table::{MAX_TITLE_ROWS, SEPARATORS, plain_name, split_row};

/// Hive, Spark and Arrow name the folder of the null values so.
const NULL_VALUE: &str = "__HIVE_DEFAULT_PARTITION__";
/// These are the usual keys of a date, apart from `date` itself.
const DATE_KEYS: [&str; 3] = ["dt", "ds", "day"];

#[derive(Clone)]
struct Column {
    key: String,
    value: String,
}

#[derive(Clone, Default)]
pub struct Partition {
    columns: Vec<Column>,
    separator: u8,
    /// The number of the file's own columns.
    width: usize,
    header_line: Option<usize>,
}

impl Partition {
    /// Finds the layout of a file that begins with `start`. A key is left out if the file can be
    /// read only without it, as when one of its own columns has the same role.
    pub fn recognise<L>(
        path: &Path,
        start: &str,
        recognise: impl Fn(&str) -> Result<L, Rejection>,
    ) -> Result<(Self, L), Rejection> {
        let plain = || Ok((Self::default(), recognise(start)?));
        let Some(whole) = Self::of(path, start) else {
            return plain();
        };
        let rejection = match recognise(&whole.added_to(start)) {
            Ok(layout) => return Ok((whole, layout)),
            Err(rejection) => rejection,
        };
        for left_out in 0..whole.columns.len() {
            let mut fewer = whole.clone();
            fewer.columns.remove(left_out);
            if let Ok(layout) = recognise(&fewer.added_to(start)) {
                return Ok((fewer, layout));
            }
        }
        plain().map_err(|_: Rejection| rejection)
    }

    fn of(path: &Path, start: &str) -> Option<Self> {
        let mut columns = columns_of(path);
        if columns.is_empty() {
            return None;
        }
        let rows_by = |separator| {
            let rows = lines(start).take(MAX_TITLE_ROWS);
            Vec::from_iter(rows.map(|line| cells_of(line, separator)))
        };
        let cell_count = |separator: &u8| rows_by(*separator).iter().map(Vec::len).sum::<usize>();
        let separator = SEPARATORS.into_iter().max_by_key(cell_count)?;
        let rows = rows_by(separator);
        let width = rows.iter().map(Vec::len).max().filter(|&width| width > 1)?;
        let is_full =
            |row: &Vec<Cow<str>>| row.iter().filter(|cell| !cell.is_empty()).count() * 2 > width;
        let is_header = |&line: &usize| rows[line].iter().all(|cell| number::small(cell).is_err());
        let header_line = rows.iter().position(is_full).filter(is_header);
        for heading in header_line.iter().flat_map(|&line| &rows[line]) {
            columns.retain(|column| plain_name(&column.key) != plain_name(heading));
        }
        (!columns.is_empty()).then_some(Self {
            columns,
            separator,
            width,
            header_line,
        })
    }

    /// Returns the text as it would be if it held these columns.
    fn added_to(&self, start: &str) -> String {
        let separator = char::from(self.separator);
        let ending = |text: fn(&Column) -> &str| {
            let cell = |column| format!("{separator}\"{}\"", text(column).replace('"', "\"\""));
            self.columns.iter().map(cell).collect::<String>()
        };
        let keys = ending(|column| &column.key);
        let values = ending(|column| &column.value);
        let mut text = String::new();
        let mut cells = Vec::new();
        for (number, line) in lines(start).enumerate() {
            text += line;
            let is_row = split_row(line, self.separator, &mut cells).is_ok()
                && cells.iter().any(|cell| !cell.is_empty());
            if is_row && Some(number) >= self.header_line {
                text.extend((cells.len()..self.width).map(|_| separator));
                let is_header = Some(number) == self.header_line;
                text += if is_header { &keys } else { &values };
            }
            text.push('\n');
        }
        text
    }

    /// Adds the values to a row that was split at `separator`.
    pub fn complete<'a>(&'a self, cells: &mut Vec<Cow<'a, str>>, separator: u8) {
        if separator == self.separator {
            cells.resize(self.width, Cow::Borrowed(""));
            cells.extend(self.columns.iter().map(|column| Cow::from(&column.value)));
        }
    }
}

fn cells_of(line: &str, separator: u8) -> Vec<Cow<'_, str>> {
    let mut cells = Vec::new();
    split_row(line, separator, &mut cells).map_or(Vec::new(), |_| cells)
}

/// Returns the keys from the outermost folder inwards, and last any date that they add up to.
fn columns_of(path: &Path) -> Vec<Column> {
    let mut columns: Vec<Column> = Vec::new();
    for folder in path.parent().into_iter().flatten() {
        if let Some((key, value)) = folder.to_string_lossy().split_once('=') {
            let key = percent_decoded(key);
            let value = percent_decoded(if value == NULL_VALUE { "" } else { value });
            columns.retain(|outer| outer.key != key);
            columns.push(Column { key, value });
        }
    }
    columns.extend(date_of(&columns).map(|date| Column {
        key: "date".to_owned(),
        value: date.to_string(),
    }));
    columns
}

/// Reads `dt=2024-05-14` or `year=2024/month=5/day=14`, unless a key is called `date` already.
fn date_of(columns: &[Column]) -> Option<Date> {
    let value = |key: &str| {
        let column = columns.iter().find(|column| plain_name(&column.key) == key);
        column.map(|column| column.value.as_str())
    };
    if value("date").is_some() {
        return None;
    }
    let whole = DATE_KEYS.iter().find_map(|key| value(key)?.parse().ok());
    whole.or_else(|| {
        let year = value("year")?.parse().ok()?;
        let month = value("month")?.parse().ok()?;
        Date::new(year, month, value("day")?.parse().ok()?).ok()
    })
}

fn percent_decoded(text: &str) -> String {
    // These two signs mean something in a form, but not in a folder's name.
    let form = format!("={}", text.replace('+', "%2B").replace('&', "%26"));
    let values = form_urlencoded::parse(form.as_bytes()).map(|(_, value)| value);
    let decoded = values.collect::<String>().replace(char::is_control, " ");
    decoded.trim().to_owned()
}
