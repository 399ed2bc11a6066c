//! Puts a row on one line where a quoted cell has line breaks, so that any line can end a block.

use memchr::{memchr, memchr2, memrchr2};

use crate::formats::table::is_line_break;

/// A quote that stays open for longer than this is taken to be unmatched.
const MAX_CELL_BYTES: usize = 1 << 16;
/// This limit per row bounds the work that a file of unmatched quotes can cause.
const MAX_MULTILINE_CELLS: usize = 16;

enum Cell {
    /// The number is the offset of the closing quote.
    Closed(usize),
    Unmatched,
    Unfinished,
}

/// Replaces each line break in quotes with a space, and adds a blank line after its row so that
/// later lines keep their numbers. Unless the block `is_last`, cuts off and returns an unfinished
/// row.
pub fn join_lines(bytes: &mut Vec<u8>, is_last: bool) -> Vec<u8> {
    let mut joined = Vec::new();
    let mut copied = 0;
    let mut at = 0;
    let mut unfinished = Vec::new();
    while let Some(quote) = memchr(b'"', &bytes[at..]).map(|found| at + found) {
        let start = memrchr2(b'\n', b'\r', &bytes[..quote]).map_or(0, |end| end + 1);
        let first_end = line_end(bytes, quote);
        at = first_end;
        let line = &bytes[quote..first_end];
        if line.iter().filter(|&&byte| byte == b'"').count() % 2 == 0 {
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
            let flatten = |&byte: &u8| if is_line_break(byte) { b' ' } else { byte };
            joined.extend(row.iter().map(flatten));
            let breaks = row.iter().filter(|&&byte| is_line_break(byte)).count()
                - row.windows(2).filter(|pair| pair == b"\r\n").count();
            // The row's own end comes next, and must not merge with these.
            let blank = match bytes.get(end) {
                Some(b'\r') => b'\r',
                _ => b'\n',
            };
            joined.resize(joined.len() + breaks, blank);
            copied = end;
            at = end;
        }
    }
    if copied > 0 {
        joined.extend_from_slice(&bytes[copied..]);
        *bytes = joined;
    }
    unfinished
}

/// The separator is not known yet, so any will do.
fn is_separator(byte: u8) -> bool {
    matches!(byte, b',' | b';' | b'\t' | b'|' | b' ')
}

fn line_end(bytes: &[u8], from: usize) -> usize {
    memchr2(b'\n', b'\r', &bytes[from..]).map_or(bytes.len(), |found| from + found)
}

/// Returns `None` if the bytes end first. A row with an unmatched quote ends with its first line.
fn row_end(bytes: &[u8], start: usize, first_end: usize) -> Option<usize> {
    let mut at = start;
    let mut end = first_end;
    let mut multiline_cells = 0;
    while let Some(quote) = memchr(b'"', &bytes[at..end]).map(|found| at + found) {
        at = quote + 1;
        if quote == start || is_separator(bytes[quote - 1]) {
            match cell(&bytes[at..]) {
                Cell::Closed(length) => at += length + 1,
                Cell::Unmatched => return Some(first_end),
                Cell::Unfinished => return None,
            }
            if at > end {
                end = line_end(bytes, at);
                multiline_cells += 1;
            }
            if multiline_cells > MAX_MULTILINE_CELLS {
                return Some(first_end);
            }
        }
    }
    Some(end)
}

/// Finds the end of the cell that `rest` starts, just after its opening quote.
fn cell(rest: &[u8]) -> Cell {
    let inside = &rest[..rest.len().min(MAX_CELL_BYTES)];
    let mut at = 0;
    while let Some(quote) = inside.get(at..).and_then(|tail| memchr(b'"', tail)) {
        at += quote;
        match rest.get(at + 1) {
            Some(b'"') => at += 2,
            Some(&next) if !is_separator(next) && !is_line_break(next) => return Cell::Unmatched,
            _ if holds_a_row(&inside[..at]) => return Cell::Unmatched,
            _ => return Cell::Closed(at),
        }
    }
    if rest.len() < MAX_CELL_BYTES {
        Cell::Unfinished
    } else {
        Cell::Unmatched
    }
}

/// Detects whole rows in a cell, so that two unmatched quotes do not swallow the fixes between.
fn holds_a_row(cell: &[u8]) -> bool {
    let is_row = |line: &[u8]| {
        let words = line.split(|&byte| is_separator(byte));
        let words = words.filter(|word| !word.is_empty());
        let is_number = |word: &&[u8]| word.last().is_some_and(u8::is_ascii_digit);
        words.clone().filter(is_number).count() >= 3 && words.count() >= 4
    };
    let mut lines = cell.split(|&byte| is_line_break(byte));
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
    fn unmatched_quotes_swallow_no_rows() {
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
