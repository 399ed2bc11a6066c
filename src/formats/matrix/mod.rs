//! Distances or durations between the points: a `square` table, a table of `pairs`, or a router's
//! `json`. Each is turned from its `units` into metres or seconds, and then raises any `doubts`.

mod doubts;
mod ids;
mod json;
mod layout;
mod pairs;
mod square;
#[cfg(test)]
mod tests;
mod units;
mod wanted;

use super::bounded::Format;
use super::problems::{Problem, Problems};
use super::{table, text};
use crate::engine::CostMatrix;
pub use doubts::find as doubts;
use pairs::Pairs;
pub use units::{Quantity, Unit};
pub use wanted::Wanted;

pub const FORMAT: Format = Format {
    weight: 1,
    extra: |bytes| {
        if json::is_json(bytes) {
            // One row is held as cells, and each of the others as a slice.
            let lists = bytes.split(|&byte| byte == b'[').map(|it| it.len() as u64);
            let (count, longest) =
                lists.fold((0, 0), |(count, most), it| (count + 1, it.max(most)));
            return text::decoding_bytes(bytes) + 128 * count + 32 * longest;
        }
        let lines = bytes.split(|&byte| byte == b'\n' || byte == b'\r');
        let legs = lines.filter(|line| line.len() >= "a,b,".len()).count();
        table::parsing_bytes(bytes) + legs as u64 * pairs::LEG_BYTES
    },
    check_start: |name, start| text::decode_start(name, start).map(drop),
};

/// Reads the legs between the points, in their order. The file may cover further points.
pub fn parse(wanted: &Wanted, bytes: &[u8]) -> Result<CostMatrix, Problems> {
    let text = text::decode(wanted.file, bytes)?;
    if text.trim().is_empty() {
        return Err(Problem::new(wanted.file, "the file is empty").into());
    }
    if json::is_json(text.as_bytes()) {
        return json::parse(wanted, &text);
    }
    square::parse(wanted, &text)
        .or_else(|problems| Pairs::find(wanted, &text).ok_or(problems)?.read())
}
