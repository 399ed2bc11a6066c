//! Turns a block of bytes into lines of text.

use std::borrow::Cow;

use memchr::memchr2;

use crate::input::text;

/// Falls back line by line, so that one damaged row does not respell the cabs of its whole block.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match str::from_utf8(bytes) {
        Ok(text) => Cow::Borrowed(text),
        Err(_) => bytes
            .split_inclusive(|byte| matches!(byte, b'\n' | b'\r'))
            .map(text::utf8_or_western)
            .collect::<String>()
            .into(),
    }
}

/// Ends a line at LF, CRLF or a lone CR.
pub fn lines(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        if text.is_empty() {
            return None;
        }
        let (line, rest) =
            text.split_at(memchr2(b'\n', b'\r', text.as_bytes()).unwrap_or(text.len()));
        text = rest
            .strip_prefix("\r\n")
            .or_else(|| rest.get(1..))
            .unwrap_or_default();
        Some(line)
    })
}
