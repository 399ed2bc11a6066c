//! Turns a file's bytes into text: UTF-8, UTF-16 or Windows-1252.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::problems::{Problem, Problems};

/// Western words never hold this many accented letters in a row; other scripts nearly always do.
const FOREIGN_RUN: usize = 4;

const SIGNATURES: [(&[u8], &str); 11] = [
    (b"PK\x03\x04", "a spreadsheet workbook or a zip archive"),
    (b"\xD0\xCF\x11\xE0", "an Excel workbook"),
    (b"\x1F\x8B", "compressed with gzip"),
    (b"\xFD7zXZ\0", "compressed with xz"),
    (b"\x28\xB5\x2F\xFD", "compressed with zstd"),
    (b"BZh91AY", "compressed with bzip2"),
    (b"%PDF-", "a PDF document"),
    (b"PAR1\x15", "a Parquet table"),
    (b"SQLite format 3", "an SQLite database"),
    (b"\xFF\xFE\0\0", "in UTF-32"),
    (b"\0\0\xFE\xFF", "in UTF-32"),
];

/// A file that cannot be read as text, with what it is instead.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("this file is {0}; unpack it or save it as plain UTF-8 text (in a spreadsheet: CSV UTF-8)")]
pub struct NotText(&'static str);

/// The encoding that the start of a file shows, if any.
pub fn sniff(start: &[u8]) -> Result<Option<&'static Encoding>, NotText> {
    if let Some((_, kind)) = SIGNATURES.iter().find(|(mark, _)| start.starts_with(mark)) {
        return Err(NotText(kind));
    }
    if start.get(257..262) == Some(b"ustar") && start.contains(&0) {
        return Err(NotText("a tar archive"));
    }
    if let Some((encoding, _)) = Encoding::for_bom(start) {
        return Ok(Some(encoding));
    }
    Ok(match start {
        [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    })
}

/// The whole text of a file, without its byte-order mark.
pub fn decode<'a>(file_name: &str, bytes: &'a [u8]) -> Result<Cow<'a, str>, Problems> {
    let marked = sniff(bytes).map_err(|error| Problem::new(file_name, error))?;
    let encoding = marked.unwrap_or(UTF_8);
    let (mut text, damaged) = encoding.decode_with_bom_removal(bytes);
    let fault = |text: &str, character: char, cause: &str| {
        let offset = text.find(character).unwrap_or_default();
        Problems::from(Problem::new(file_name, cause).at_offset(text, offset))
    };
    if text.contains('\0') {
        let cause = "there is a NUL byte here, so this is not a text file or it is damaged";
        return Err(fault(&text, '\0', cause));
    }
    if damaged {
        if marked.is_some() || !could_be_western(bytes) {
            let name = encoding.name();
            let cause = format!("the text here is not valid {name}; save the file as UTF-8");
            return Err(fault(&text, char::REPLACEMENT_CHARACTER, &cause));
        }
        text = utf8_or_western(bytes);
    }
    Ok(text)
}

/// The text of a file's first bytes, which may end in the middle of a character.
pub(super) fn decode_start<'a>(file_name: &str, start: &'a [u8]) -> Result<Cow<'a, str>, Problems> {
    let whole = match sniff(start) {
        Ok(Some(encoding)) if encoding != UTF_8 => {
            return Ok(encoding.decode_with_bom_removal(start).0);
        }
        _ => start
            .iter()
            .rposition(u8::is_ascii)
            .map_or(0, |last| last + 1),
    };
    decode(file_name, &start[..whole])
}

/// The most bytes that [`decode`] takes beside the file's own.
pub(super) fn decoding_bytes(bytes: &[u8]) -> u64 {
    let is_damaged = str::from_utf8(bytes).is_err_and(|error| error.error_len().is_some());
    // The decoder reserves three bytes for each, and Windows-1252 is its second try.
    let copies = match sniff(bytes) {
        Ok(Some(encoding)) if encoding != UTF_8 => 2,
        Ok(_) if is_damaged => 6,
        _ => 0,
    };
    copies * bytes.len() as u64
}

/// Decodes text that no byte-order mark speaks for.
pub fn utf8_or_western(bytes: &[u8]) -> Cow<'_, str> {
    match str::from_utf8(bytes) {
        Ok(text) => Cow::Borrowed(text),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
    }
}

/// False for damaged UTF-8 and for the code pages of other scripts, which would come out garbled.
fn could_be_western(bytes: &[u8]) -> bool {
    bytes.utf8_chunks().all(|chunk| chunk.valid().is_ascii())
        && bytes.split(u8::is_ascii).all(|run| run.len() < FOREIGN_RUN)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusal(bytes: &[u8]) -> String {
        decode("f.csv", bytes).unwrap_err().to_string()
    }

    #[test]
    fn every_usual_encoding_gives_the_same_text() {
        let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(order).collect()
        };
        for bytes in [
            "id,Café €".into(),
            "\u{feff}id,Café €".into(),
            b"id,Caf\xE9 \x80".to_vec(),
            utf16("\u{feff}id,Café €", u16::to_le_bytes),
            utf16("\u{feff}id,Café €", u16::to_be_bytes),
            utf16("id,Café €", u16::to_le_bytes),
            utf16("id,Café €", u16::to_be_bytes),
        ] {
            assert_eq!(decode("f.csv", &bytes).unwrap(), "id,Café €");
        }
    }

    #[test]
    fn what_is_not_text_is_named() {
        assert!(refusal(b"PK\x03\x04\x14\0").contains("workbook"));
        assert!(refusal(b"id\r\nab\0c").starts_with("f.csv, line 2, column 3: there is a NUL"));
    }

    #[test]
    fn text_that_would_be_garbled_is_refused() {
        let stray_byte = b"Caf\xC3\xA9\nx\xE9";
        assert!(refusal(stray_byte).starts_with("f.csv, line 2, column 2"));
        let cyrillic = b"id\n\xCC\xEE\xF1\xEA\xE2\xE0";
        assert!(refusal(cyrillic).contains("save the file as UTF-8"));
    }
}
