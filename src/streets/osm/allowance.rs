//! Stops a reading before what it keeps outgrows the memory that it may have.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::error::MapError;

/// In a list that grows by doubling.
pub const NODE_BYTES: u64 = 64;
/// For a node of a road, with its share of the graph and of the work of building that.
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
        match self.taken.fetch_add(bytes, Relaxed) + bytes <= self.bytes {
            true => Ok(()),
            false => Err(MapError::TooLarge(self.bytes)),
        }
    }
}
