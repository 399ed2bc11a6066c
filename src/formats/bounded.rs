//! Reads a file in growing parts, and stops as soon as it shows to be wrong or too large.
//!
//! No size is refused as such: only one that the memory at hand could not parse.

use std::io::{self, Read};
use std::path::Path;

use indicatif::ProgressBar;

use super::problems::{Problem, Problems};
use super::source::Source;
use super::text;

const FIRST_PART: u64 = 2 << 20;

/// What must be known of a kind of file before it is parsed.
pub struct Format {
    /// The least bytes of memory that reading and parsing take for each byte of the file.
    pub weight: u64,
    /// The most bytes that parsing this content takes beyond that.
    pub extra: fn(&[u8]) -> u64,
    /// Given the file's name and its start, finds what nothing further on could put right.
    pub check_start: fn(&str, &[u8]) -> Result<(), Problems>,
}

/// Returns the unpacked bytes, and any warnings about them.
pub fn read(path: &Path, format: &Format, room: u64) -> Result<(Vec<u8>, Vec<String>), Problems> {
    let name = path.to_string_lossy();
    let unreadable = |error: io::Error| Problem::new(&name, format!("cannot be read: {error}"));
    let require = |needed: u64| {
        if needed <= room {
            return Ok(());
        }
        let cause = format!(
            "this file is too large: reading it needs at least {} MB of memory, and {} MB are available",
            needed.div_ceil(1_000_000),
            room / 1_000_000
        );
        Err(Problem::new(&name, cause))
    };
    let mut source = Source::open(path, room, &ProgressBar::hidden()).map_err(unreadable)?;
    let (file, size) = (&mut source.stream, source.size.unwrap_or(0));
    let (mut bytes, mut goal) = (Vec::new(), FIRST_PART);
    loop {
        let part = goal - bytes.len() as u64;
        let reserved = bytes.try_reserve_exact(part as usize);
        reserved.map_err(|error| unreadable(error.into()))?;
        let read = file.by_ref().take(part).read_to_end(&mut bytes);
        let has_ended = (read.map_err(unreadable)? as u64) < part;
        let length = bytes.len() as u64;
        require(length * format.weight + (format.extra)(&bytes))?;
        if has_ended {
            let warnings = source.warning.into_iter().chain(text::doubt(&bytes));
            return Ok((bytes, warnings.collect()));
        }
        (format.check_start)(&name, &bytes)?;
        // One byte more than the file holds shows where it ends.
        let end = if size >= length {
            size.saturating_add(1)
        } else {
            2 * length
        };
        require(end.saturating_mul(format.weight))?;
        goal = end.min(4 * length);
    }
}
