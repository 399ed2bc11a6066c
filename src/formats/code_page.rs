//! Guesses the code page of text that is neither UTF-8 nor UTF-16.

use std::collections::HashSet;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, WINDOWS_1252};

use super::problems::quoted;

/// Western words never hold this many accented letters in a row; other scripts nearly always do.
const FOREIGN_RUN: usize = 4;
const SAMPLE_BYTES: usize = 1 << 15;
/// A sample with fewer non-ASCII bytes than this may fit several code pages.
const MIN_CONCLUSIVE_BYTES: usize = 200;

pub struct CodePage {
    pub encoding: &'static Encoding,
    /// This is set where the guess may be wrong.
    pub warning: Option<String>,
}

impl CodePage {
    /// Returns `None` for UTF-8 that is damaged in places, which any code page would garble.
    pub fn guess(bytes: &[u8]) -> Option<Self> {
        let cells = non_ascii_cells(bytes);
        let sample = cells.join(&b'\n');
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(&sample, false);
        detector.feed(b"\n", true);
        let likely = detector.guess(None, Utf8Detection::Deny);
        let decode = |encoding: &'static Encoding, cell: &[u8]| {
            encoding.decode_without_bom_handling(cell).0.into_owned()
        };
        let name = likely.name();
        if could_be_western(bytes) {
            let warning = cells.iter().find_map(|cell| {
                let western = decode(WINDOWS_1252, cell);
                let other = decode(likely, cell);
                (western != other).then(|| {
                    format!(
                        "the text is read as windows-1252, as in {}, but may be {name}, as in {}; \
                         save the file as UTF-8 to settle it",
                        quoted(&western),
                        quoted(&other)
                    )
                })
            });
            let encoding = WINDOWS_1252;
            return Some(Self { encoding, warning });
        }
        let utf8_cells = cells.iter().flat_map(|cell| str::from_utf8(cell)).count();
        let non_ascii_bytes = sample.iter().filter(|byte| !byte.is_ascii()).count();
        let chunks = sample.utf8_chunks();
        let invalid_bytes: usize = chunks.map(|chunk| chunk.invalid().len()).sum();
        // A few pairs of bytes in any East Asian code page are valid UTF-8 by chance.
        let is_mixed = utf8_cells > 0 && likely.is_single_byte();
        if is_mixed || utf8_cells * 2 >= cells.len() || invalid_bytes * 3 <= non_ascii_bytes {
            return None;
        }
        let is_short = non_ascii_bytes < MIN_CONCLUSIVE_BYTES;
        let warning = cells.first().filter(|_| is_short).map(|cell| {
            format!(
                "the text is read as {name}, as in {}, but is too short to be sure; \
                 save the file as UTF-8 to settle it",
                quoted(&decode(likely, cell))
            )
        });
        let encoding = likely;
        Some(Self { encoding, warning })
    }
}

/// Returns the first distinct cells that are not ASCII. A repeated word is no further evidence.
fn non_ascii_cells(bytes: &[u8]) -> Vec<&[u8]> {
    let mut seen = HashSet::new();
    let mut size = 0;
    // None of these bytes is ever part of a longer character.
    let cells = bytes.split(|byte| matches!(byte, b',' | b';' | b'"' | ..b' '));
    cells
        .filter(|cell| !cell.is_ascii())
        .filter(|cell| seen.insert(without_digits(cell)))
        .take_while(|cell| {
            let is_within_sample = size < SAMPLE_BYTES;
            size += cell.len();
            is_within_sample
        })
        .collect()
}

/// Cells that differ only in their digits, such as number plates and dates, count as repeats.
fn without_digits(cell: &[u8]) -> Vec<u8> {
    let bytes = cell.iter().copied();
    bytes.filter(|byte| !byte.is_ascii_digit()).collect()
}

/// Text that passes is always read as Windows-1252, so that a file never changes its meaning.
fn could_be_western(bytes: &[u8]) -> bool {
    bytes.utf8_chunks().all(|chunk| chunk.valid().is_ascii())
        && bytes.split(u8::is_ascii).all(|run| run.len() < FOREIGN_RUN)
}
