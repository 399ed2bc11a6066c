//! Turns a block of bytes into lines of text.

use std::borrow::Cow;

use encoding_rs::{Encoding, WINDOWS_1252};
use memchr::memchr2;

use crate::formats::code_page::CodePage;

/// Turns the blocks of a file in a code page into UTF-8. Windows-1252 is left to [`decode`].
#[derive(Default)]
pub struct Transcoder {
    /// The first block that is not ASCII settles the encoding.
    encoding: Option<&'static Encoding>,
    pub warning: Option<String>,
}

impl Transcoder {
    pub fn convert(&mut self, bytes: Vec<u8>) -> Vec<u8> {
        if self.encoding.is_none() && !bytes.is_ascii() {
            let page = str::from_utf8(&bytes).err();
            let page = page.and_then(|_| CodePage::guess(&bytes));
            self.encoding = Some(page.as_ref().map_or(WINDOWS_1252, |page| page.encoding));
            self.warning = page.and_then(|page| page.warning);
        }
        match self.encoding.filter(|&encoding| encoding != WINDOWS_1252) {
            // In a single-byte code page, a line is never valid UTF-8 by chance.
            Some(encoding) if encoding.is_single_byte() => utf8_or(encoding, &bytes).into_bytes(),
            Some(encoding) => {
                let (text, _) = encoding.decode_without_bom_handling(&bytes);
                text.into_owned().into_bytes()
            }
            None => bytes,
        }
    }
}

/// Decodes UTF-8. It falls back to Windows-1252 line by line, so that one damaged row does not
/// change the cab names of its whole block.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match str::from_utf8(bytes) {
        Ok(text) => Cow::Borrowed(text),
        Err(_) => utf8_or(WINDOWS_1252, bytes).into(),
    }
}

fn utf8_or(fallback: &'static Encoding, bytes: &[u8]) -> String {
    let decode = |line| match str::from_utf8(line) {
        Ok(text) => Cow::Borrowed(text),
        Err(_) => fallback.decode_without_bom_handling(line).0,
    };
    let lines = bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r'));
    lines.map(decode).collect()
}

/// Ends a line at LF, CRLF or a lone CR.
pub fn lines(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        if text.is_empty() {
            return None;
        }
        let end = memchr2(b'\n', b'\r', text.as_bytes()).unwrap_or(text.len());
        let (line, rest) = text.split_at(end);
        text = rest
            .strip_prefix("\r\n")
            .or_else(|| rest.get(1..))
            .unwrap_or_default();
        Some(line)
    })
}
