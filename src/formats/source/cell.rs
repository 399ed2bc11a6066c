//! Writes typed values as the cells of comma-separated text.

use std::fmt::Display;
use std::io::Write;

/// Writes a value that needs no quotes.
pub fn plain(line: &mut Vec<u8>, value: impl Display) {
    // Writing to memory cannot fail.
    let _ = write!(line, "{value}");
}

/// Writes text, quoted if needed. Line breaks become spaces, so that each row stays one line.
pub fn text(line: &mut Vec<u8>, text: &str) {
    let is_special = |byte: u8| matches!(byte, b',' | b';' | b'|' | b'"' | ..b' ');
    if !text.bytes().any(is_special) {
        return line.extend_from_slice(text.as_bytes());
    }
    line.push(b'"');
    for byte in text.bytes() {
        match byte {
            b'"' => line.extend_from_slice(b"\"\""),
            ..b' ' => line.push(b' '),
            _ => line.push(byte),
        }
    }
    line.push(b'"');
}
