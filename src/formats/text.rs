//! Turns a file's bytes into text: UTF-8, UTF-16 or a code page.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::code_page::CodePage;
use super::problems::{Problem, Problems};

pub(super) const GZIP: &[u8] = b"\x1F\x8B";
pub(super) const ZIP: &[u8] = b"PK\x03\x04";

const SIGNATURES: [(&[u8], &str); 10] = [
    (
        ZIP,
        "a zip archive, or a workbook that is damaged or not .xlsx",
    ),
    (
        b"\xD0\xCF\x11\xE0",
        "an .xls workbook, or one with a password",
    ),
    (GZIP, "compressed with gzip twice"),
    (b"\xFD7zXZ\0", "compressed with xz"),
    (b"\x28\xB5\x2F\xFD", "compressed with zstd"),
    (b"BZh91AY", "compressed with bzip2"),
    (b"%PDF-", "a PDF document"),
    (b"SQLite format 3", "an SQLite database"),
    (b"\xFF\xFE\0\0", "in UTF-32"),
    (b"\0\0\xFE\xFF", "in UTF-32"),
];

/// A file that cannot be read as text, with what it is instead.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("this file is {0}; unpack it or save it as plain UTF-8 text (in a spreadsheet: CSV UTF-8)")]
pub struct NotText(&'static str);

/// Returns the encoding that the first bytes of a file reveal, if any.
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

/// Decodes a whole file, and drops its byte-order mark.
pub fn decode<'a>(file_name: &str, bytes: &'a [u8]) -> Result<Cow<'a, str>, Problems> {
    let declared = sniff(bytes).map_err(|error| Problem::new(file_name, error))?;
    let mut encoding = declared.unwrap_or(UTF_8);
    let (mut text, is_damaged) = encoding.decode_with_bom_removal(bytes);
    let problem_at = |text: &str, character: char, cause: &str| {
        let offset = text.find(character).unwrap_or_default();
        Problems::from(Problem::new(file_name, cause).at_offset(text, offset))
    };
    if text.contains('\0') {
        let cause = "there is a NUL byte here, so this is not a text file or it is damaged";
        return Err(problem_at(&text, '\0', cause));
    }
    if !is_damaged {
        return Ok(text);
    }
    if declared.is_none()
        && let Some(page) = CodePage::guess(bytes)
    {
        encoding = page.encoding;
        let (guessed, is_damaged) = encoding.decode_without_bom_handling(bytes);
        if !is_damaged {
            return Ok(guessed);
        }
        text = guessed;
    }
    let name = encoding.name();
    let cause = format!("the text here is not valid {name}; save the file as UTF-8");
    Err(problem_at(&text, char::REPLACEMENT_CHARACTER, &cause))
}

/// Returns a warning if [`decode`] has to guess the code page and may guess wrong.
pub(super) fn encoding_warning(bytes: &[u8]) -> Option<String> {
    if sniff(bytes) != Ok(None) || str::from_utf8(bytes).is_ok() || bytes.contains(&0) {
        return None;
    }
    CodePage::guess(bytes)?.warning
}

/// Decodes a file's first bytes, which may end in the middle of a character.
pub(super) fn decode_start<'a>(file_name: &str, start: &'a [u8]) -> Result<Cow<'a, str>, Problems> {
    if let Ok(Some(encoding)) = sniff(start)
        && encoding != UTF_8
    {
        return Ok(encoding.decode_with_bom_removal(start).0);
    }
    // In some code pages, any byte from `0` up may be part of a longer character.
    let last_whole = start.iter().rposition(|&byte| byte < b'0');
    decode(file_name, &start[..last_whole.map_or(0, |last| last + 1)])
}

/// Refuses a file whose first bytes are not text.
pub fn check_start(file_name: &str, start: &[u8]) -> Result<(), Problems> {
    decode_start(file_name, start).map(drop)
}

/// Returns an upper bound on the memory that [`decode`] takes beside the file's own bytes.
pub(super) fn decoding_bytes(bytes: &[u8]) -> u64 {
    let is_damaged = str::from_utf8(bytes).is_err_and(|error| error.error_len().is_some());
    // The decoder reserves three bytes per input byte, and tries twice if UTF-8 fails.
    let copies = match sniff(bytes) {
        Ok(Some(encoding)) if encoding != UTF_8 => 2,
        Ok(_) if is_damaged => 6,
        _ => 0,
    };
    copies * bytes.len() as u64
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
    fn other_code_pages_are_guessed_and_a_short_text_brings_a_warning() {
        use encoding_rs::{EUC_KR, GBK, IBM866, KOI8_U, SHIFT_JIS, WINDOWS_1251};
        let russian = "a,Киевский вокзал\nb,Красная площадь";
        for (encoding, text) in [
            (GBK, "a,东门\nb,西站\nc,南湖\nd,北桥\ne,中街"),
            (SHIFT_JIS, "a,東京駅\nb,新宿タクシー乗り場"),
            (EUC_KR, "a,서울역\nb,강남 택시 승강장"),
            (WINDOWS_1251, russian),
            (KOI8_U, russian),
            (IBM866, russian),
        ] {
            let bytes = encoding.encode(text).0;
            assert_eq!(decode("f.csv", &bytes).unwrap(), text);
            assert!(encoding_warning(&bytes).unwrap().contains(encoding.name()));
        }
    }

    #[test]
    fn what_could_be_western_stays_so() {
        assert_eq!(
            encoding_warning(b"a,Caf\xE9 de la Gare\nb,M\xFCnchen"),
            None
        );
        let polish = "a,Dworzec Główny\nb,Świętokrzyska\nc,Plac Piłsudskiego";
        let bytes = encoding_rs::WINDOWS_1250.encode(polish).0;
        assert!(decode("f.csv", &bytes).unwrap().contains("G³ówny"));
        assert!(encoding_warning(&bytes).unwrap().contains("Główny"));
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
    }
}
