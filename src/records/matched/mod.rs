//! The empty driving of the cabs, on the streets.
//!
//! `cruise` matches each empty stretch of a track to the `network`'s blocks, and `quality` judges
//! how well that went. From all cruises together, `hails` infers when passengers stood waiting.

mod cruise;
mod hails;
mod network;
mod quality;

pub use cruise::{Cruise, CruiseMatcher};
pub use hails::{Hail, HailLog, LONGEST_WAIT_S};
pub use network::{BlockMap, MapFileError};
pub use quality::{GOOD_SHARE, HOPELESS_SHARE, MatchQuality, misplacement};
