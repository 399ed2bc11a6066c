//! What OpenStreetMap's tags mean for a taxi.
//!
//! `road` reads a way, with the help of `access` and `speed`. `access` also judges barriers, and
//! `restriction` reads turn restrictions. None of it knows of files or of the graph.

mod access;
mod restriction;
mod road;
mod speed;
mod tags;

pub use access::{Access, is_barrier};
pub use restriction::TurnRule;
pub use road::{Road, RoadClass};
pub use tags::Tags;
