//! Reads the part of an OpenStreetMap file that lies in a `region`.
//!
//! The file is read twice, for its nodes and then for its ways and relations. So memory follows the
//! region and not the file, and the elements may come in any order. `pbf` and `xml` decode them,
//! and the `extract` keeps what a taxi needs, and counts its size.

mod encoding;
mod error;
mod extract;
mod pbf;
mod region;
mod tracked;
mod xml;

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

use crate::engine::{Progress, Stage};
use crate::gzip::Gzip;
use crate::memory::MemoryBudget;
pub use error::MapError;
pub use extract::{Extract, Restriction, Way};
pub use region::Region;
use tracked::TrackedFile;

/// Progress counts the file's bytes twice for reading, and once more for making the graph.
/// Checking gzip takes a further pass.
const PASSES: usize = 3;

/// Reads a map, telling its format by its first bytes. It and its graph must fit in `budget`.
pub fn read(
    path: &Path,
    region: &Region,
    budget: MemoryBudget,
    progress: &Progress,
) -> Result<Extract, MapError> {
    let metadata = path.metadata()?;
    if !metadata.is_file() {
        return Err(MapError::NotAFile);
    }
    let open = || File::open(path).map(|file| BufReader::new(TrackedFile { file, progress }));
    let mut start = Vec::new();
    File::open(path)?.take(16).read_to_end(&mut start)?;
    let passes = PASSES + usize::from(start.starts_with(&[0x1f, 0x8b]));
    progress.begin(Stage::Map, (metadata.len() as usize).saturating_mul(passes));
    match start.as_slice() {
        [] => Err(MapError::Empty),
        [0, 0, _, _, ..] => pbf::read(open, region, budget),
        [0x1f, 0x8b, ..] => {
            // The parser stops at the last tag or the first fault, both before the checksum.
            io::copy(&mut Gzip::new(open()?), &mut io::sink())?;
            xml::read(|| open().map(Gzip::new), region, budget)
        }
        [b'B', b'Z', b'h', ..] | [b'P', b'K', ..] | [0xfd, b'7', b'z', ..] => Err(MapError::Packed),
        _ => xml::read(open, region, budget),
    }
}
