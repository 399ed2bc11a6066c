//! Reads the part of an OpenStreetMap file that lies in a `region`.
//!
//! The file is read twice, for its nodes and then for its ways and relations. So memory follows the
//! region and not the file, and the elements may come in any order. `pbf` and `xml` decode them,
//! and hand each `element` to the `extract`, which keeps what a taxi needs and counts its size.
//! Where an element comes in several `versions`, the newest counts.

mod closed;
mod element;
mod encoding;
mod error;
mod extract;
mod order;
mod pbf;
mod region;
mod tracked;
mod versions;
mod xml;

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::engine::{Progress, Stage};
use crate::gzip::Gzip;
use crate::memory::MemoryBudget;
pub use closed::ClosedArm;
use element::Format;
pub use error::MapError;
pub use extract::{Extract, Restriction, Way};
use extract::{NodePass, WayPass};
use pbf::Pbf;
pub use region::Region;
use tracked::TrackedFile;
use versions::VersionPass;
use xml::Xml;

/// Progress counts the file's bytes twice for reading, and once more for making the graph.
/// Checking gzip takes a further pass.
const PASSES: usize = 3;
/// This many bytes include every format's signature. That of a tar archive comes last.
const SIGNATURE_BYTES: u64 = 512;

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
    let is_gzip = start_of(File::open(path)?)?.starts_with(&[0x1f, 0x8b]);
    let passes = PASSES + usize::from(is_gzip);
    progress.begin(Stage::Map, (metadata.len() as usize).saturating_mul(passes));
    if !is_gzip {
        return read_unpacked(&start_of(File::open(path)?)?, open, region, budget);
    }
    // The parser stops at the last tag or the first fault, both before the checksum.
    let mut unpacked = Gzip::new(open()?);
    let start = start_of(&mut unpacked)?;
    io::copy(&mut unpacked, &mut io::sink())?;
    read_unpacked(&start, || open().map(Gzip::new), region, budget)
}

fn start_of(file: impl Read) -> io::Result<Vec<u8>> {
    let mut start = Vec::new();
    file.take(SIGNATURE_BYTES).read_to_end(&mut start)?;
    Ok(start)
}

fn read_unpacked<R: Read + Send>(
    start: &[u8],
    open: impl Fn() -> io::Result<R>,
    region: &Region,
    budget: MemoryBudget,
) -> Result<Extract, MapError> {
    let text = start.strip_prefix("\u{feff}".as_bytes()).unwrap_or(start);
    match text.trim_ascii_start() {
        _ if start.is_empty() => Err(MapError::Empty),
        [0, 0, _, _, ..] => extract(Pbf::new(open), region, budget),
        [b'B', b'Z', b'h', ..]
        | [b'P', b'K', ..]
        | [b'7', b'z', ..]
        | [0xfd, b'7', b'z', ..]
        | [0x1f, 0x8b, ..]
        | [0x28, 0xb5, 0x2f, 0xfd, ..]
        | [0x04, 0x22, 0x4d, 0x18, ..] => Err(MapError::Packed),
        _ if start.get(257..263) == Some(b"ustar\0")
            || start.get(257..265) == Some(b"ustar  \0") =>
        {
            Err(MapError::Packed)
        }
        [b'{', ..] => Err(MapError::Json),
        [0xff, 0xe0, 4, b'o', b'5', b'c', ..] => Err(MapError::Changes),
        [0xff, 0xe0, 4, b'o', b'5', b'm', ..] => Err(MapError::OtherFormat("o5m")),
        [b'n' | b'w', b'-' | b'0'..=b'9', ..] => Err(MapError::OtherFormat("OPL")),
        _ => extract(Xml::new(open), region, budget),
    }
}

fn extract(
    mut file: impl Format,
    region: &Region,
    budget: MemoryBudget,
) -> Result<Extract, MapError> {
    let total = AtomicU64::new(0);
    let reserve = |bytes| Ok(budget.require(total.fetch_add(bytes, Ordering::Relaxed) + bytes)?);
    let mut pass = file.scan(|| NodePass::new(region), reserve)?;
    let may_hold_history = pass.order.may_hold_history();
    let incomplete = file.server_error().map(MapError::Incomplete);
    let nodes = match pass.finish() {
        Ok(nodes) => nodes,
        Err(error) => return Err(incomplete.unwrap_or(error)),
    };
    let mut pass = file.scan(|| WayPass::new(&nodes), reserve)?;
    let closed_arms = pass.take_closed_arms();
    let (ways, restrictions) = pass.finish();
    let mut extract = Extract {
        nodes,
        ways,
        restrictions,
        closed_arms,
        warning: incomplete.as_ref().map(MapError::to_string),
    };
    if may_hold_history {
        let outdated = file.scan(|| VersionPass::new(&extract), reserve)?.outdated;
        extract.remove(&outdated);
    }
    match incomplete {
        Some(error) if extract.ways.is_empty() => Err(error),
        _ => Ok(extract),
    }
}
