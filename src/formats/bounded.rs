//! Reads a file in growing parts, and stops as soon as it proves to be invalid or too large.
//!
//! There is no fixed size limit. A file is refused only if parsing it would not fit in memory.

use std::io::Read;
use std::path::Path;

use indicatif::ProgressBar;

use super::problems::{Problem, Problems};
use super::source::Source;
use super::text;
use crate::memory::MemoryBudget;

const FIRST_PART_BYTES: u64 = 2 << 20;

/// What must be known of a kind of file before it is parsed.
pub struct Format {
    /// Reading and parsing take at least this many bytes of memory for each byte of the file.
    pub weight: u64,
    /// Returns an upper bound on the further memory that parsing this content takes.
    pub extra: fn(&[u8]) -> u64,
    /// Given the file's name and first bytes, reports problems that the rest cannot put right.
    pub check_start: fn(&str, &[u8]) -> Result<(), Problems>,
}

/// Returns the unpacked bytes, and any warnings about them.
pub fn read(
    path: &Path,
    format: &Format,
    budget: MemoryBudget,
) -> Result<(Vec<u8>, Vec<String>), Problems> {
    let unreadable = |error| Problem::unreadable(path, error);
    let require = |needed| {
        budget
            .require(needed)
            .map_err(|cause| Problem::in_file(path, cause))
    };
    let mut source = Source::open(path, budget, &ProgressBar::hidden()).map_err(unreadable)?;
    let size = source.size.unwrap_or(0);
    let mut bytes = Vec::new();
    let mut target_length = FIRST_PART_BYTES;
    loop {
        let part = target_length - bytes.len() as u64;
        let reserved = bytes.try_reserve_exact(part as usize);
        reserved.map_err(|error| unreadable(error.into()))?;
        let read = source.stream.by_ref().take(part).read_to_end(&mut bytes);
        let has_ended = (read.map_err(unreadable)? as u64) < part;
        let length = bytes.len() as u64;
        require(length * format.weight + (format.extra)(&bytes))?;
        if has_ended {
            let warnings = source
                .warning
                .into_iter()
                .chain(text::encoding_warning(&bytes));
            return Ok((bytes, warnings.collect()));
        }
        if let Err(problems) = (format.check_start)(&path.to_string_lossy(), &bytes) {
            source.verify_rest().map_err(unreadable)?;
            return Err(problems);
        }
        // Asking for one byte more than the file holds reveals its end.
        let end = if size >= length {
            size.saturating_add(1)
        } else {
            2 * length
        };
        require(end.saturating_mul(format.weight))?;
        target_length = end.min(4 * length);
    }
}
