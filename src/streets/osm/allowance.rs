//! Stops the reading of a map before it outgrows its memory limit.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::error::MapError;

/// A node's size allows for a list that grows by doubling.
pub const NODE_BYTES: u64 = 64;
/// A road node's size includes its share of the graph and of the memory needed to build it.
pub const ROAD_NODE_BYTES: u64 = 300;
pub const WAY_BYTES: u64 = 700;

pub struct Allowance {
    bytes: u64,
    taken: AtomicU64,
}

impl Allowance {
    pub fn new(bytes: u64) -> Self {
        Self {
            bytes,
            taken: AtomicU64::new(0),
        }
    }

    pub fn take(&self, bytes: u64) -> Result<(), MapError> {
        if self.taken.fetch_add(bytes, Relaxed) + bytes > self.bytes {
            return Err(MapError::TooLarge(self.bytes));
        }
        Ok(())
    }
}
