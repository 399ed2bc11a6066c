//! Reads a matrix of distances or durations between the points, as described by a `spec`. The file
//! is a `square` table, a table of `pairs`, or a router's `json`. `units` converts costs to metres
//! or seconds, and `plausibility` warns of a matrix that is probably wrong.

mod ids;
mod json;
mod layout;
mod pairs;
mod plausibility;
mod spec;
mod square;
#[cfg(test)]
mod tests;
mod units;

use super::bounded::Format;
use super::problems::{Problem, Problems};
use super::{table, text};
use crate::engine::CostMatrix;
use pairs::Pairs;
pub use plausibility::warnings;
pub use spec::MatrixSpec;
pub use units::{Quantity, Unit};

pub const FORMAT: Format = Format {
    weight: 1,
    extra: parsing_bytes,
    check_start: text::check_start,
};

fn parsing_bytes(bytes: &[u8]) -> u64 {
    if json::is_json(bytes) {
        // One row is held as cells, and each of the others as a slice.
        let lists = || bytes.split(|&byte| byte == b'[');
        let longest = lists().map(<[u8]>::len).max().unwrap_or(0);
        return text::decoding_bytes(bytes) + 128 * lists().count() as u64 + 32 * longest as u64;
    }
    let lines = bytes.split(|&byte| table::is_line_break(byte));
    let legs = lines.filter(|line| line.len() >= "a,b,".len()).count();
    table::parsing_bytes(bytes) + legs as u64 * pairs::LEG_BYTES
}

/// Reads the legs between the points, in their order. The file may cover further points.
pub fn parse(spec: &MatrixSpec, bytes: &[u8]) -> Result<CostMatrix, Problems> {
    let text = text::decode(spec.file, bytes)?;
    if text.trim().is_empty() {
        return Err(Problem::new(spec.file, "the file is empty").into());
    }
    if json::is_json(text.as_bytes()) {
        return json::parse(spec, &text);
    }
    square::parse(spec, &text).or_else(|problems| Pairs::find(spec, &text).ok_or(problems)?.read())
}
