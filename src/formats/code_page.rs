//! Guesses the code page of text that is neither UTF-8 nor UTF-16.

use std::collections::HashSet;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, WINDOWS_1252};

use super::problems::quoted;

/// Western words never hold this many accented letters in a row; other scripts nearly always do.
const FOREIGN_RUN: usize = 4;
const SAMPLE_BYTES: usize = 1 << 15;
/// With fewer bytes outside ASCII in its different cells, a file may fit several code pages.
const TELLING_BYTES: usize = 200;

pub struct CodePage {
    pub encoding: &'static Encoding,
    /// Says that the guess may be wrong, and how to tell.
    pub doubt: Option<String>,
}

impl CodePage {
    /// `None` for UTF-8 that is damaged in places, which any code page would garble.
    pub fn guess(bytes: &[u8]) -> Option<Self> {
        let cells = telling_cells(bytes);
        let sample = cells.join(&b'\n');
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(&sample, false);
        detector.feed(b"\n", true);
        let likely = detector.guess(None, Utf8Detection::Deny);
        let read = |encoding: &'static Encoding, cell| encoding.decode_without_bom_handling(cell).0;
        if could_be_western(bytes) {
            let doubt = cells.iter().copied().find(|cell| {
                likely.decode_without_bom_handling(cell).0
                    != WINDOWS_1252.decode_without_bom_handling(cell).0
            });
            let doubt = doubt.map(|cell| {
                let [ours, other] = [WINDOWS_1252, likely].map(|it| quoted(&read(it, cell)));
                format!(
                    "the text is read as windows-1252, as in {ours}, but may be {}, as in {other}; \
                     save the file as UTF-8 to settle it",
                    likely.name()
                )
            });
            let encoding = WINDOWS_1252;
            return Some(Self { encoding, doubt });
        }
        let is_utf8 = |cell: &&&[u8]| str::from_utf8(cell).is_ok();
        let valid_cells = cells.iter().filter(is_utf8).count();
        let all = high_bytes(&sample);
        let invalid: usize = sample.utf8_chunks().map(|it| it.invalid().len()).sum();
        // A few pairs of bytes in any East Asian code page are valid UTF-8 by chance.
        let is_mixed = valid_cells > 0 && likely.is_single_byte();
        if is_mixed || valid_cells * 2 >= cells.len() || invalid * 3 <= all {
            return None;
        }
        let doubt = cells.first().filter(|_| all < TELLING_BYTES).map(|cell| {
            format!(
                "the text is read as {}, as in {}, but is too short to be sure; \
                 save the file as UTF-8 to settle it",
                likely.name(),
                quoted(&read(likely, cell))
            )
        });
        let encoding = likely;
        Some(Self { encoding, doubt })
    }
}

fn high_bytes(bytes: &[u8]) -> usize {
    bytes.iter().filter(|byte| !byte.is_ascii()).count()
}

/// The first cells that are not ASCII, each once: a word said again is no further evidence.
fn telling_cells(bytes: &[u8]) -> Vec<&[u8]> {
    let (mut seen, mut size) = (HashSet::new(), 0);
    // None of these bytes is ever part of a longer character.
    let cells = bytes.split(|byte| matches!(byte, b',' | b';' | b'"' | ..b' '));
    cells
        .filter(|cell| !cell.is_ascii())
        .filter(|cell| seen.insert(without_digits(cell)))
        .take_while(|cell| {
            let has_room = size < SAMPLE_BYTES;
            size += cell.len();
            has_room
        })
        .collect()
}

/// Number plates and dates differ only in their digits.
fn without_digits(cell: &[u8]) -> Vec<u8> {
    let bytes = cell.iter().copied();
    bytes.filter(|byte| !byte.is_ascii_digit()).collect()
}

/// Such text is always read as Windows-1252, so that a file never changes its meaning.
fn could_be_western(bytes: &[u8]) -> bool {
    bytes.utf8_chunks().all(|chunk| chunk.valid().is_ascii())
        && bytes.split(u8::is_ascii).all(|run| run.len() < FOREIGN_RUN)
}
