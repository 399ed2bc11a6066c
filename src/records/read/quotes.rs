//! Puts a row on one line where a quoted cell has line breaks, so that any line can end a block.

use memchr::{memchr, memchr2, memrchr2};

/// A quote that stays open for longer is taken for a stray one.
const LONGEST_CELL: usize = 1 << 16;
/// Bounds the work that a file of stray quotes can cause.
const MOST_BROKEN_CELLS: usize = 16;

enum Cell {
    /// With the place of its closing quote.
    Closed(usize),
    Stray,
    Unfinished,
}

/// Each line break in quotes becomes a space, and a blank line after its row keeps the numbers of
/// the later lines true. Unless this `is_last`, a row that has not ended is cut off and returned.
pub fn join_lines(bytes: &mut Vec<u8>, is_last: bool) -> Vec<u8> {
    let (mut joined, mut copied, mut at) = (Vec::new(), 0, 0);
    let mut unfinished = Vec::new();
    while let Some(quote) = memchr(b'"', &bytes[at..]).map(|found| at + found) {
        let start = memrchr2(b'\n', b'\r', &bytes[..quote]).map_or(0, |end| end + 1);
        let first_end = line_end(bytes, quote);
        at = first_end;
        let quotes = bytes[quote..first_end].iter().filter(|&&it| it == b'"');
        if quotes.count() % 2 == 0 {
            continue;
        }
        let Some(end) = row_end(bytes, start, first_end) else {
            if !is_last && start > 0 {
                unfinished = bytes.split_off(start);
                break;
            }
            continue;
        };
        if end > first_end {
            joined.extend_from_slice(&bytes[copied..start]);
            let row = &bytes[start..end];
            joined.extend(row.iter().map(|&it| if is_break(it) { b' ' } else { it }));
            let breaks = row.iter().filter(|&&it| is_break(it)).count()
                - row.windows(2).filter(|pair| pair == b"\r\n").count();
            // The row's own end comes next, and must not merge with these.
            let blank = if bytes.get(end) == Some(&b'\r') {
                b'\r'
            } else {
                b'\n'
            };
            joined.resize(joined.len() + breaks, blank);
            (copied, at) = (end, end);
        }
    }
    if copied > 0 {
        joined.extend_from_slice(&bytes[copied..]);
        *bytes = joined;
    }
    unfinished
}

fn is_break(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

/// The separator is not known yet, so any will do.
fn is_separator(byte: u8) -> bool {
    matches!(byte, b',' | b';' | b'\t' | b'|' | b' ')
}

fn line_end(bytes: &[u8], from: usize) -> usize {
    memchr2(b'\n', b'\r', &bytes[from..]).map_or(bytes.len(), |found| from + found)
}

/// `None` where the bytes end first. A row with a stray quote ends with its first line.
fn row_end(bytes: &[u8], start: usize, first_end: usize) -> Option<usize> {
    let (mut at, mut end, mut broken) = (start, first_end, 0);
    while let Some(quote) = memchr(b'"', &bytes[at..end]).map(|found| at + found) {
        at = quote + 1;
        if quote == start || is_separator(bytes[quote - 1]) {
            match cell(&bytes[at..]) {
                Cell::Closed(length) => at += length + 1,
                Cell::Stray => return Some(first_end),
                Cell::Unfinished => return None,
            }
            if at > end {
                (end, broken) = (line_end(bytes, at), broken + 1);
            }
            if broken > MOST_BROKEN_CELLS {
                return Some(first_end);
            }
        }
    }
    Some(end)
}

/// Reads on from an opening quote.
fn cell(rest: &[u8]) -> Cell {
    let inside = &rest[..rest.len().min(LONGEST_CELL)];
    let mut at = 0;
    while let Some(quote) = inside.get(at..).and_then(|it| memchr(b'"', it)) {
        at += quote;
        match rest.get(at + 1) {
            Some(b'"') => at += 2,
            Some(&next) if !is_separator(next) && !is_break(next) => return Cell::Stray,
            _ if holds_a_row(&inside[..at]) => return Cell::Stray,
            _ => return Cell::Closed(at),
        }
    }
    if rest.len() < LONGEST_CELL {
        Cell::Unfinished
    } else {
        Cell::Stray
    }
}

/// Two stray quotes must not swallow the fixes between them.
fn holds_a_row(cell: &[u8]) -> bool {
    let is_row = |line: &[u8]| {
        let words = || {
            line.split(|&it| is_separator(it))
                .filter(|it| !it.is_empty())
        };
        let is_number = |word: &&[u8]| word.last().is_some_and(u8::is_ascii_digit);
        words().filter(is_number).count() >= 3 && words().count() >= 4
    };
    let mut lines = cell.split(|&byte| is_break(byte));
    lines.next();
    lines.next_back();
    lines.any(is_row)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn joined(text: &str, is_last: bool) -> [String; 2] {
        let mut bytes = text.as_bytes().to_vec();
        let rest = join_lines(&mut bytes, is_last);
        [bytes, rest].map(|bytes| String::from_utf8(bytes).unwrap())
    }

    #[test]
    fn a_row_comes_on_one_line_and_later_lines_keep_their_numbers() {
        for (text, expected) in [
            ("a,\"b\nc\",d\ne\n", "a,\"b c\",d\n\ne\n"),
            ("\"a\r\n\"\"b\";\"\n\"\r\ne", "\"a  \"\"b\";\" \"\r\r\r\ne"),
        ] {
            assert_eq!(joined(text, true), [expected, ""]);
        }
    }

    #[test]
    fn stray_quotes_swallow_no_rows() {
        for text in [
            "a,5\" b\nc,6\"\n",
            "\"a\",\"1\n\"b\",\"2\"\n",
            "a,\"\nb,1700000000,1.5,2.5,0\nc,\"",
            "a,\"b\nc\n",
        ] {
            assert_eq!(joined(text, true), [text, ""]);
        }
    }

    #[test]
    fn a_row_that_has_not_ended_waits_for_the_next_block() {
        assert_eq!(joined("a\nb,\"c\nd\n", false), ["a\n", "b,\"c\nd\n"]);
    }
}
