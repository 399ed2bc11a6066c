//! Splits delimited text into rows and cells.
//!
//! The usual CSV readers forgive a quote that never closes, and so swallow the rows after it. This
//! one refuses it, and keeps true line numbers for every kind of line end.

use std::borrow::Cow;
use std::fmt::Display;

use super::problems::{Problem, line_breaks};
use super::text;

pub const SEPARATORS: [u8; 4] = *b",;\t|";

/// The header is looked for among this many rows.
pub const MAX_TITLE_ROWS: usize = 50;

/// A quoted cell that is not closed properly. The number is its column, counted from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error(
    "the quote that opens this cell does not close at its end; write a quote inside a cell as two"
)]
pub struct OpenQuote(usize);

/// Puts the trimmed cells of the first row of `text` in `cells`. Returns the text after that row.
/// With a space as the separator, any run of blanks separates.
pub fn split_row<'a>(
    text: &'a str,
    separator: u8,
    cells: &mut Vec<Cow<'a, str>>,
) -> Result<&'a str, OpenQuote> {
    cells.clear();
    let separates = |byte: u8| byte == separator || (separator == b' ' && byte == b'\t');
    let ends_cell = |byte: u8| separates(byte) || is_line_break(byte);
    let cell_end = |text: &str| text.bytes().position(ends_cell).unwrap_or(text.len());
    let is_padding = |&byte: &u8| byte == b' ' || (byte == b'\t' && separator != b'\t');
    let mut rest = text;
    loop {
        rest = &rest[rest.bytes().take_while(is_padding).count()..];
        if let Some(inside) = rest.strip_prefix('"') {
            let open = OpenQuote(cells.len() + 1);
            let (cell, after) = unquote(inside).ok_or(open)?;
            let padding;
            (padding, rest) = after.split_at(cell_end(after));
            if !padding.trim().is_empty() {
                return Err(open);
            }
            cells.push(cell);
        } else {
            let cell;
            (cell, rest) = rest.split_at(cell_end(rest));
            cells.push(Cow::Borrowed(trim(cell)));
        }
        match rest.as_bytes() {
            [] => return Ok(rest),
            [b'\r', b'\n', ..] => return Ok(&rest[2..]),
            [b'\r' | b'\n', ..] => return Ok(&rest[1..]),
            _ => rest = &rest[1..],
        }
    }
}

#[inline]
pub fn is_line_break(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

fn trim(cell: &str) -> &str {
    match cell.as_bytes() {
        [b'!'..=b'~', .., b'!'..=b'~'] | [b'!'..=b'~'] => cell,
        // Joined files carry a byte-order mark in the middle, and Ctrl-Z ends some DOS files.
        _ => cell.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}' || c == '\u{1a}'),
    }
}

/// Returns the cell up to the closing quote, and the text after that quote.
fn unquote(inside: &str) -> Option<(Cow<'_, str>, &str)> {
    let mut end = inside.find('"')?;
    let first_quote = end;
    while inside[end + 1..].starts_with('"') {
        end += 2 + inside[end + 2..].find('"')?;
    }
    let cell = trim(&inside[..end]);
    let cell = if end == first_quote {
        Cow::Borrowed(cell)
    } else {
        Cow::Owned(cell.replace("\"\"", "\""))
    };
    Some((cell, &inside[end + 1..]))
}

/// Returns an upper bound on the memory for decoding a table and holding some rows as cells.
pub(super) fn parsing_bytes(bytes: &[u8]) -> u64 {
    let mut total = 0;
    let mut widest = 0;
    for line in bytes.split(|&byte| is_line_break(byte)) {
        let cells = line.iter().filter(|byte| SEPARATORS.contains(byte)).count();
        total += cells;
        widest = widest.max(cells);
    }
    // The titles and as many rows again are held at once, in lists that grow by doubling.
    let cells = total.min(2 * MAX_TITLE_ROWS * widest) as u64;
    text::decoding_bytes(bytes) + cells * 2 * size_of::<Cow<str>>() as u64
}

/// Strips case, punctuation and a bracketed unit from a column name: `Lat (deg)` becomes `lat`.
pub fn plain_name(name: &str) -> String {
    let name = name.split(['(', '[']).next().unwrap_or_default();
    let letters = name.chars().filter(|c| c.is_alphanumeric());
    letters.flat_map(char::to_lowercase).collect()
}

/// A row with at least one cell that is not empty.
#[derive(Debug)]
pub(super) struct Row<'a> {
    pub file: &'a str,
    pub line: usize,
    pub cells: Vec<Cow<'a, str>>,
}

impl Row<'_> {
    /// Returns an empty cell where the row is too short.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    /// Returns the first column of a header that has this [`plain_name`].
    pub fn find(&self, name: &str) -> Option<usize> {
        self.cells.iter().position(|cell| plain_name(cell) == name)
    }

    /// Counts the cells up to the last that is not empty.
    pub fn width(&self) -> usize {
        let last = self.cells.iter().rposition(|cell| !cell.is_empty());
        last.map_or(0, |column| column + 1)
    }

    /// Returns a problem at the cell in `column`, which counts from 0.
    pub fn problem(&self, column: usize, cause: impl Display) -> Problem {
        Problem::new(self.file, cause).at(self.line, column + 1)
    }

    /// Refuses a row that is wider than the header, since its cells may be in the wrong columns.
    pub fn check_width(&self, header: &Row) -> Result<(), Problem> {
        if self.cells.len() <= header.cells.len() || self.width() <= header.width() {
            return Ok(());
        }
        let cause = format!(
            "this row has {} cells and the header has {}; \
             put quotes around a value that holds the separator, such as a decimal comma",
            self.width(),
            header.width()
        );
        Err(self.problem(header.width(), cause))
    }
}

/// An iterator over the rows of a file. A clone can resume from the same row later.
#[derive(Debug, Clone)]
pub(super) struct Rows<'a> {
    file: &'a str,
    rest: &'a str,
    line: usize,
    pub separator: u8,
}

impl<'a> Iterator for Rows<'a> {
    type Item = Result<Row<'a>, Problem>;

    fn next(&mut self) -> Option<Self::Item> {
        while !self.rest.is_empty() {
            let mut row = Row {
                file: self.file,
                line: self.line,
                cells: Vec::new(),
            };
            match split_row(self.rest, self.separator, &mut row.cells) {
                Ok(rest) => self.advance(self.rest.len() - rest.len()),
                Err(error @ OpenQuote(column)) => {
                    let end = self.rest.find(['\n', '\r']).unwrap_or(self.rest.len());
                    self.advance(end);
                    return Some(Err(row.problem(column - 1, error)));
                }
            }
            if row.width() > 0 {
                return Some(Ok(row));
            }
        }
        None
    }
}

impl Rows<'_> {
    fn advance(&mut self, bytes: usize) {
        let (read, rest) = self.rest.split_at(bytes);
        self.line += line_breaks(read);
        self.rest = rest;
    }
}

/// A table, split into its title rows, its header and its body.
pub(super) struct TextTable<'a> {
    pub titles: Vec<Row<'a>>,
    pub header: Row<'a>,
    pub body: Rows<'a>,
}

impl<'a> TextTable<'a> {
    /// Chooses the separator and header row with the highest `score` above 0. The first wins a tie.
    pub fn find(file: &'a str, text: &'a str, score: impl Fn(&Row) -> usize) -> Option<Self> {
        let rows = |separator| Rows {
            file,
            rest: text,
            line: 1,
            separator,
        };
        let mut best_score = 0;
        let mut best = None;
        for separator in SEPARATORS {
            for (index, row) in rows(separator).take(MAX_TITLE_ROWS).enumerate() {
                let row_score = row.map_or(0, |row| score(&row));
                if row_score > best_score {
                    best_score = row_score;
                    best = Some((separator, index));
                }
            }
        }
        let (separator, header_index) = best?;
        let mut body = rows(separator);
        Some(Self {
            titles: body.by_ref().take(header_index).flatten().collect(),
            header: body.next()?.ok()?,
            body,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cells(text: &str, separator: u8) -> Result<Vec<Cow<'_, str>>, OpenQuote> {
        let mut cells = Vec::new();
        split_row(text, separator, &mut cells).map(|_| cells)
    }

    #[test]
    fn cells_lose_their_quotes_and_padding() {
        let row = cells(" a , \"b, \"\"c\"\"\" ,,5\" d\r\nnext", b',').unwrap();
        assert_eq!(row, ["a", "b, \"c\"", "", "5\" d"]);
        assert_eq!(cells("\ta\t\tb", b'\t').unwrap(), ["", "a", "", "b"]);
        assert_eq!(cells("  1   2\t3", b' ').unwrap(), ["1", "2", "3"]);
    }

    #[test]
    fn an_open_quote_swallows_no_rows() {
        assert_eq!(cells("a,\"b\nc,d", b','), Err(OpenQuote(2)));
        assert_eq!(cells("a,\"b\nc,\"d", b','), Err(OpenQuote(2)));
    }

    #[test]
    fn lines_are_counted_through_blanks_quotes_and_any_line_end() {
        let text = "Title\r\n\r\nid;x\ra;\"two\nlines\"\n;\n\"b;1\r\nc;2";
        let table = TextTable::find("f", text, |row| usize::from(row.cell(0) == "id")).unwrap();
        assert_eq!(table.header.line, 3);
        let line = |row: Result<Row, Problem>| row.map(|row| row.line).map_err(|bad| bad.line);
        let lines: Vec<_> = table.body.map(line).collect();
        assert_eq!(lines, [Ok(4), Err(Some(7)), Ok(8)]);
    }
}
