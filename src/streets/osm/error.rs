//! Why a file gives no streets. Each message follows the file's name.

use std::io;

use crate::memory::TooLarge;

#[derive(Debug, thiserror::Error)]
pub enum MapError {
    #[error("cannot be read: {0}")]
    Io(#[from] io::Error),
    #[error("a map must be a plain file, since it is read twice")]
    NotAFile,
    #[error("the file is empty")]
    Empty,
    #[error("this is a compressed archive; unpack it, or use the .osm.pbf of the same area")]
    Packed,
    #[error("this is JSON; a map is an .osm.pbf or .osm file, which Overpass gives with [out:xml]")]
    Json,
    #[error("this map is in the {0} format; convert it with: osmium cat FILE -o map.osm.pbf")]
    OtherFormat(&'static str),
    #[error(
        "the map's blocks are compressed with LZ4, Zstandard or LZMA, and only zlib is read; \
         convert it with: osmium cat FILE -o map.osm.pbf"
    )]
    OtherCompression,
    #[error(
        "this is a list of changes to a map; use a whole extract, or apply the changes to one \
         with osmium apply-changes"
    )]
    Changes,
    #[error(
        "the map holds ways without their nodes; in Overpass, end the query with (._;>;); out body;"
    )]
    NoNodes,
    #[error(
        "the export is incomplete, since the server wrote {0:?} into it; export it again with a \
         higher timeout or maxsize, or a smaller area"
    )]
    Incomplete(String),
    #[error("this is not OpenStreetMap data; a map is an .osm.pbf or .osm file")]
    NotOsm,
    #[error("the map is damaged or cut short: {0}")]
    Damaged(String),
    #[error(
        "the text near byte {0} is not valid UTF-8; save the map as UTF-8, or name its encoding in \
         its first line, as in <?xml version=\"1.0\" encoding=\"windows-1252\"?>"
    )]
    NotUtf8(u64),
    #[error("the encoding {0:?} is not known; save the map as UTF-8")]
    UnknownEncoding(String),
    #[error("the map needs the feature {0:?}; use an ordinary extract")]
    Unsupported(String),
    #[error(
        "the map is of another place: its nearest part, at lat {lat:.4}, lon {lon:.4}, lies \
         {km:.0} km away"
    )]
    Elsewhere { km: f64, lat: f64, lon: f64 },
    #[error("{0}; allow more, or keep a smaller area")]
    TooLarge(#[from] TooLarge),
    #[error("the map holds no street in the area that a taxi may use")]
    NoStreets,
}
