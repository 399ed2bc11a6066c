//! Mining on streets, where a point is one side of one block.
//!
//! `count` matches the tracks and tallies each block. `chance` turns the hails into the chance that
//! one more cab would find a fare there, and `select` picks the best blocks as points. `files` adds
//! what the folder needs beside them.

mod chance;
mod count;
mod files;
mod select;

pub use chance::{Chances, Demand, Wait, Waits};
pub use count::{BlockCounts, CountedBlocks};
pub use files::{MapFile, fares_csv};
pub use select::{POINTS_FOR_A_RANK, RankedBlocks};
