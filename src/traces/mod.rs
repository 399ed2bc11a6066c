//! From GPS logs to pick-up points, and back again to check them.
//!
//! Rows are read into a store by cab, each cab's rows are cleaned into a track, and the tracks are
//! walked twice: once to find the pick-ups, and once to count the passes at the sites among them.

pub mod backtest;
mod clean;
mod clock;
mod estimate;
mod fix;
mod fleet;
mod manifest;
pub mod mine;
mod read;
mod survey;
mod visits;

pub use clock::{Clock, Hours};
use indicatif::ProgressBar;
pub use manifest::Manifest;
pub use read::{Columns, DateOrder, ReadOptions};

/// About half a city block.
const DEFAULT_RADIUS_M: f64 = 75.0;

fn begin(progress: &ProgressBar, stage: &'static str, steps: u64) {
    progress.reset();
    progress.set_length(steps);
    progress.set_message(stage);
}
