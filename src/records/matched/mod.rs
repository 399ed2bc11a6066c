//! The empty driving of the cabs, on the streets.
//!
//! - `block_map` holds the streets, cut into blocks.
//! - `cruise` matches each empty stretch of a track to those blocks.
//! - `quality` judges how well the records fit the streets.
//! - `hails` infers from all cruises together when passengers stood waiting.

mod block_map;
mod cruise;
mod hails;
mod quality;

pub use block_map::BlockMap;
pub use cruise::{Cruise, CruiseMatcher, Pass};
pub use hails::{Hail, HailLog, MAX_WAIT_S};
pub use quality::StreetFit;
