//! Splits delimited text into rows and cells.
//!
//! The usual CSV readers forgive a quote that never closes, and so swallow the rows after it. This
//! one refuses it, and keeps true line numbers for every kind of line end.

use std::borrow::Cow;

use super::problems::{Problem, line_breaks};
use super::text;

pub const SEPARATORS: [u8; 4] = *b",;\t|";

/// How far down a header is looked for.
pub const MOST_TITLE_ROWS: usize = 50;

/// A quoted cell that does not end as one should. Holds the cell's place, counted from 1.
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
    let ends_cell = |byte: u8| separates(byte) || byte == b'\n' || byte == b'\r';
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

fn trim(cell: &str) -> &str {
    match cell.as_bytes() {
        [b'!'..=b'~', .., b'!'..=b'~'] | [b'!'..=b'~'] => cell,
        // Joined files carry a byte-order mark in the middle, and Ctrl-Z ends some DOS files.
        _ => cell.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}' || c == '\u{1a}'),
    }
}

/// The cell up to the closing quote, and the text after that quote.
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

/// The most bytes that decoding a table and holding some of its rows as cells take.
pub(super) fn parsing_bytes(bytes: &[u8]) -> u64 {
    let (mut all, mut widest) = (0, 0);
    for line in bytes.split(|&byte| byte == b'\n' || byte == b'\r') {
        let cells = line.iter().filter(|byte| SEPARATORS.contains(byte)).count();
        (all, widest) = (all + cells, widest.max(cells));
    }
    // The titles and as many rows again are held at once, in lists that grow by doubling.
    let cells = all.min(2 * MOST_TITLE_ROWS * widest) as u64;
    text::decoding_bytes(bytes) + cells * 2 * size_of::<Cow<str>>() as u64
}

/// A column name without case, punctuation or a unit in brackets: `Lat (deg)` is `lat`.
pub fn plain_name(name: &str) -> String {
    let name = name.split(['(', '[']).next().unwrap_or_default();
    let letters = name.chars().filter(|c| c.is_alphanumeric());
    letters.flat_map(char::to_lowercase).collect()
}

/// A row with at least one cell that is not empty.
#[derive(Debug)]
pub(super) struct Row<'a> {
    pub line: usize,
    pub cells: Vec<Cow<'a, str>>,
}

impl Row<'_> {
    /// Empty where the row is too short.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    /// The number of cells up to the last that is not empty.
    pub fn width(&self) -> usize {
        let last = self.cells.iter().rposition(|cell| !cell.is_empty());
        last.map_or(0, |column| column + 1)
    }

    /// Cells past the header's end mean that those before them may have moved too.
    pub fn overflow(&self, file: &str, header: &Row) -> Option<Problem> {
        let (width, header_width) = (self.width(), header.width());
        (self.cells.len() > header.cells.len() && width > header_width).then(|| {
            let cause = format!(
                "this row has {width} cells and the header has {header_width}; \
                 put quotes around a value that holds the separator, such as a decimal comma"
            );
            Problem::new(file, cause).at(self.line, header_width + 1)
        })
    }
}

/// The rows of a file. A clone is a bookmark.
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
                line: self.line,
                cells: Vec::new(),
            };
            match split_row(self.rest, self.separator, &mut row.cells) {
                Ok(rest) => self.advance(self.rest.len() - rest.len()),
                Err(open) => {
                    let end = self.rest.find(['\n', '\r']).unwrap_or(self.rest.len());
                    self.advance(end);
                    return Some(Err(Problem::new(self.file, open).at(row.line, open.0)));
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

/// A file cut at its header.
pub(super) struct TextTable<'a> {
    pub above: Vec<Row<'a>>,
    pub header: Row<'a>,
    pub body: Rows<'a>,
}

impl<'a> TextTable<'a> {
    /// Takes the separator and the early row that `score` rates highest, the first among equals.
    pub fn find(file: &'a str, text: &'a str, score: impl Fn(&Row) -> usize) -> Option<Self> {
        let rows = |separator| Rows {
            file,
            rest: text,
            line: 1,
            separator,
        };
        let mut best = (0, 0, b',');
        for separator in SEPARATORS {
            for (place, row) in rows(separator).take(MOST_TITLE_ROWS).enumerate() {
                let rating = row.map_or(0, |row| score(&row));
                if rating > best.0 {
                    best = (rating, place, separator);
                }
            }
        }
        let (rating, place, separator) = best;
        let mut body = rows(separator);
        let above = body.by_ref().take(place).flatten().collect();
        let header = body.next()?.ok().filter(|_| rating > 0)?;
        Some(Self {
            above,
            header,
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
