//! The files that a folder mined on streets has beside its points.

use std::fmt::Write;
use std::io;
use std::path::{self, Path};

use super::select::RankedBlocks;

/// A city's extract is copied, so that the folder can be moved. A country's stays where it is.
const LARGEST_COPY_BYTES: u64 = 100_000_000;
/// A block with less draws no leg towards it.
const LEAST_CHANCE: f64 = 0.0005;

/// How the config gets its streets.
pub struct MapFile {
    /// As the config names it.
    pub path: String,
    /// Whether that is a copy, which is to be written into the folder.
    pub is_copy: bool,
}

impl MapFile {
    pub fn for_folder(map: &Path, folder: &Path) -> io::Result<Self> {
        let (size, whole) = (map.metadata()?.len(), map.canonicalize()?);
        let named = |path: &Path, is_copy| {
            let path = path
                .to_str()
                .ok_or(io::ErrorKind::InvalidFilename)?
                .to_owned();
            Ok(Self { path, is_copy })
        };
        if let Some(inside) = folder
            .canonicalize()
            .ok()
            .and_then(|it| whole.strip_prefix(it).ok())
        {
            return named(inside, false);
        }
        if size > LARGEST_COPY_BYTES {
            return named(&path::absolute(map)?, false);
        }
        let name = match map.extension().and_then(|it| it.to_str()) {
            Some("pbf") => "streets.osm.pbf",
            Some("gz") => "streets.osm.gz",
            _ => "streets.osm",
        };
        named(Path::new(name), true)
    }
}

/// The chance on every block that has one, over all the hours mined.
pub fn fares_csv(blocks: &RankedBlocks) -> Vec<u8> {
    let mut text = String::from("lat,lon,heading,probability\n");
    for (spot, chance) in blocks.all_chances().filter(|it| it.1 >= LEAST_CHANCE) {
        let ((lat, lon), heading) = (spot.place.degrees(), spot.heading.degrees());
        // Writing to a string cannot fail.
        let _ = writeln!(text, "{lat:.6},{lon:.6},{heading:.0},{chance:.4}");
    }
    text.into_bytes()
}
