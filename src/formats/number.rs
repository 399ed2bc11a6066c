//! Numbers with a decimal point or comma, and with or without marks between thousands.
//!
//! `1.234` and `1,234` each have two readings. Another number in the file must settle which.

use std::borrow::Cow;

/// Why a cell is not a number. The message continues a sentence that starts with the cell's text.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum NumberError {
    #[error("is not a number")]
    Unreadable,
    #[error(
        "could hold a decimal mark or a thousands mark, and the file's other numbers do not \
         settle which; save it without thousands marks, or with another number of decimals"
    )]
    Ambiguous,
}

/// Reads a value that cannot reach 1,000, such as a coordinate, so that either mark is decimal.
pub fn small(cell: &str) -> Result<f64, NumberError> {
    finite(cell).or_else(|_| finite(&in_ascii(cell).replace(',', ".")))
}

/// Reads `35.17` as exactly the number that `0.3517` is, which dividing by 100 would not.
pub(super) fn percentage(cell: &str) -> Result<f64, NumberError> {
    finite(&format!("{}e-2", small(cell)?))
}

fn finite(text: &str) -> Result<f64, NumberError> {
    let value = text.parse().ok().filter(|value: &f64| value.is_finite());
    value.ok_or(NumberError::Unreadable)
}

/// Replaces typographic signs and full-width digits with ASCII. Spaces and apostrophes become `'`.
fn in_ascii(cell: &str) -> Cow<'_, str> {
    if cell.bytes().all(|byte| byte.is_ascii_graphic()) {
        return Cow::Borrowed(cell);
    }
    let plain = |c: char| match c {
        '\u{2212}' | '\u{2013}' => '-',
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(u32::from(c) - 0xfee0).unwrap_or(c),
        c if c.is_whitespace() || c == '\u{2019}' => '\'',
        c => c,
    };
    cell.chars().map(plain).collect()
}

/// Parses `text` with `decimal` as the decimal mark and any other mark as a thousands separator.
fn with_mark(text: &str, decimal: char) -> Option<f64> {
    let other = if decimal == '.' { ',' } else { '.' };
    let (whole, fraction) = text.split_once(decimal).unwrap_or((text, ""));
    if !whole.contains([other, '\'']) {
        return match decimal {
            '.' => finite(text).ok(),
            _ => finite(&text.replace(',', ".")).ok(),
        };
    }
    let mut groups = whole.trim_start_matches(['-', '+']).split([other, '\'']);
    let first = groups.next()?;
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let is_grouped = (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && groups.all(|group| group.len() == 3 && is_digits(group));
    let digits = is_grouped.then(|| whole.replace([other, '\''], ""))?;
    finite(&format!("{digits}.{fraction}")).ok()
}

/// The decimal marks that a file is seen to use.
#[derive(Debug, Clone, Copy)]
pub(super) struct Notation {
    point: bool,
    comma: bool,
    commas_separate_cells: bool,
}

impl Notation {
    pub fn new(separator: u8) -> Self {
        Self {
            point: false,
            comma: false,
            commas_separate_cells: separator == b',',
        }
    }

    /// Records the decimal mark of a cell, if the cell can be read in only one way.
    pub fn observe(&mut self, cell: &str) {
        let is_new_mark = |c| (c == b'.' && !self.point) || (c == b',' && !self.comma);
        if cell.bytes().any(is_new_mark) {
            let text = in_ascii(cell);
            match (with_mark(&text, '.'), with_mark(&text, ',')) {
                (Some(_), None) => self.point = true,
                (None, Some(_)) => self.comma = true,
                _ => {}
            }
        }
    }

    /// Reads a value of any size, once the whole file has been observed.
    pub fn read(self, cell: &str) -> Result<f64, NumberError> {
        if !self.comma
            && (self.point || self.commas_separate_cells)
            && let Ok(value) = finite(cell)
        {
            return Ok(value);
        }
        let text = in_ascii(cell);
        match (with_mark(&text, '.'), with_mark(&text, ',')) {
            (None, None) => Err(NumberError::Unreadable),
            (Some(value), None) | (None, Some(value)) => Ok(value),
            (Some(by_point), Some(by_comma)) => match (self.point, self.comma) {
                _ if by_point == by_comma => Ok(by_point),
                (true, false) => Ok(by_point),
                (false, true) => Ok(by_comma),
                _ => Err(NumberError::Ambiguous),
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read_beside(cell: &str, others: &[&str], separator: u8) -> Result<f64, NumberError> {
        let mut notation = Notation::new(separator);
        others.iter().for_each(|other| notation.observe(other));
        notation.observe(cell);
        notation.read(cell)
    }

    #[test]
    fn numbers_with_one_reading_need_no_help() {
        for cell in [
            "1234.5",
            "1234,5",
            "1,234.5",
            "1.234,5",
            "1\u{a0}234,5",
            "1'234.5",
            "1.2345e3",
        ] {
            assert_eq!(read_beside(cell, &[], b';'), Ok(1234.5), "{cell}");
        }
        assert_eq!(read_beside("0,125", &[], b';'), Ok(0.125));
        assert_eq!(read_beside("1.234.567", &[], b';'), Ok(1_234_567.0));
        assert_eq!(small("\u{2212}１２２,408"), Ok(-122.408));
        assert_eq!(percentage("35,17"), Ok(0.3517));
    }

    #[test]
    fn two_readings_are_settled_by_the_file_or_refused() {
        assert_eq!(read_beside("1.234", &["7,5"], b';'), Ok(1234.0));
        assert_eq!(read_beside("1.234", &["7.5"], b';'), Ok(1.234));
        assert_eq!(read_beside("1,234", &["7.5"], b','), Ok(1234.0));
        assert_eq!(read_beside("1.234", &["7"], b','), Ok(1.234));
        let ambiguous = Err(NumberError::Ambiguous);
        assert_eq!(read_beside("1.234", &["7"], b';'), ambiguous);
        assert_eq!(read_beside("1,234", &["7"], b','), ambiguous);
        assert_eq!(read_beside("1.234", &["7.5", "7,5"], b','), ambiguous);
    }

    #[test]
    fn other_text_is_no_number() {
        for cell in [
            "", "NaN", "inf", "1e999", "12 m", "1,2,3", "1 2", "#DIV/0!", "1.2,3",
        ] {
            let read = read_beside(cell, &[], b',');
            assert_eq!(read, Err(NumberError::Unreadable), "{cell}");
        }
    }
}
