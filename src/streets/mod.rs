//! The streets that a taxi may drive, from an OpenStreetMap file.
//!
//! `osm` reads the file, asking the `profile` what its tags mean. The `graph` joins the streets by
//! their legal turns, and a `map` is that graph with what it takes to ask it: `snap` puts a position
//! on a street, and `routing` finds the way from there. `directions` and `names` put it into words,
//! and `drawing` gives the pages the streets to show.
//!
//! For mining, `matching` finds the streets that a cab drove, and `blocks` are what is counted. The
//! fares found on them give paths a `preference`.

mod blocks;
mod directions;
pub mod drawing;
mod graph;
mod map;
pub mod matching;
mod names;
mod osm;
mod preference;
mod profile;
mod routing;
mod snap;
#[cfg(test)]
mod tests;

pub use blocks::{BlockId, Blocks};
pub use directions::{TurnKind, directions};
pub use map::StreetMap;
pub use names::name_of;
pub use osm::Region;
pub use preference::BlockChance;
pub use routing::{Metric, Path, matrix, matrix_bytes_per_thread, orient};
pub use snap::{Anchor, Purpose};
