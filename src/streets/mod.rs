//! The streets that a taxi may drive, from an OpenStreetMap file.
//!
//! - `osm` reads the file, and `profile` says what its tags mean for a taxi.
//! - `graph` joins the streets by their legal turns. `map` adds a spatial index and edge costs.
//! - `snap` puts a position on a street, and `routing` finds paths and distance matrices.
//! - `covered` finds the streets that the shape of a closure stands for.
//! - `unusable` holds the streets that are closed or cut off, for warnings.
//! - `directions` and `names` put paths and places into words. `drawing` makes map tiles.
//! - `matching` finds the streets that a cab drove, and mining counts the fares on their `blocks`.
//! - `preference` makes paths favour the blocks with more fares.

mod blocks;
mod covered;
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
pub mod tests;
mod unusable;

pub use blocks::{BlockId, Blocks};
pub use directions::{TurnKind, directions};
pub use graph::{Adjacency, EdgeId};
pub use map::StreetMap;
pub use names::name_of;
pub use osm::Region;
pub use preference::BlockChance;
pub use routing::{Metric, Path, Stretch, matrix, matrix_bytes, orient};
pub use snap::{Anchor, Purpose, WINDOW_M};
pub use unusable::Obstacle;
