//! What OpenStreetMap's tags mean for a taxi.
//!
//! `road` reads a way, with the help of `access` and `speed`. `passage` reads a node, and
//! `restriction` reads turn restrictions. None of it knows of files or of the graph.

mod access;
mod passage;
mod restriction;
mod road;
mod speed;
mod tags;

pub use access::Access;
pub use passage::Passage;
pub use restriction::TurnRule;
pub use road::{Road, RoadClass};
pub use tags::Tags;
