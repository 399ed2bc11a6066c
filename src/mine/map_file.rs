//! How a mined config gets its streets: from a copy in its folder, or from where the map lies.

use std::io;
use std::path::{self, Path};

/// A city's extract is copied, so that the folder can be moved. A country's stays where it is.
const MAX_COPY_BYTES: u64 = 100_000_000;

pub struct MapFile<'a> {
    /// The path by which the config names the map.
    pub path: String,
    /// The original, if the map is to be copied into the folder.
    pub copy_of: Option<&'a Path>,
}

impl<'a> MapFile<'a> {
    pub fn for_folder(map: &'a Path, folder: &Path) -> io::Result<Self> {
        let named = |path: &Path, copy_of| {
            let path = path
                .to_str()
                .ok_or(io::ErrorKind::InvalidFilename)?
                .to_owned();
            Ok(Self { path, copy_of })
        };
        let canonical = map.canonicalize()?;
        if let Ok(folder) = folder.canonicalize()
            && let Ok(inside) = canonical.strip_prefix(folder)
        {
            return named(inside, None);
        }
        if map.metadata()?.len() > MAX_COPY_BYTES {
            return named(&path::absolute(map)?, None);
        }
        let name = match map.extension().and_then(|extension| extension.to_str()) {
            Some("pbf") => "streets.osm.pbf",
            Some("gz") => "streets.osm.gz",
            _ => "streets.osm",
        };
        named(Path::new(name), Some(map))
    }
}
