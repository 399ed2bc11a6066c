//! The one value that says how much memory a piece of work may take.
//!
//! Asking the system is slow, so a [`MemoryLimit`] asks once for each file, and gives its reader
//! the answer as a [`MemoryBudget`].

use crate::machine;

/// This much is left for requests. A build of half as much is always tried.
const HEADROOM: u64 = 32_000_000;
/// The process holds about this much beside its indexes.
const OTHER_BYTES: u64 = 16_000_000;

/// The lower of what the system has free and what `memory_limit_mb` allows. All figures are bytes.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct MemoryLimit {
    configured: Option<u64>,
    /// What the serving index holds meanwhile.
    serving: u64,
    /// What this work has taken so far.
    taken: u64,
}

#[derive(Debug, thiserror::Error)]
#[error(
    "the build needs {} MB of memory, and {} MB are available {source_of_limit}{}",
    needed.div_ceil(1_000_000),
    (available + 500_000) / 1_000_000,
    match serving.div_ceil(1_000_000) {
        0 => String::new(),
        mb => format!(" beside the {mb} MB of the serving index"),
    }
)]
pub struct Shortage {
    needed: u64,
    available: u64,
    source_of_limit: &'static str,
    serving: u64,
}

impl MemoryLimit {
    pub fn new(configured_mb: Option<u64>, serving: u64) -> Self {
        Self {
            configured: configured_mb.map(|mb| mb * 1_000_000),
            serving,
            taken: 0,
        }
    }

    /// The same limit once the serving index is gone.
    pub fn after_swap(self) -> Self {
        Self { serving: 0, ..self }
    }

    pub fn taken(self) -> u64 {
        self.taken
    }

    /// Counts memory that is in use from now on.
    pub fn take(&mut self, bytes: u64) {
        self.taken += bytes;
    }

    /// Takes `bytes`, if they fit together with `scratch` more. Returns what is left beside them.
    pub fn reserve(&mut self, bytes: u64, scratch: u64) -> Result<MemoryBudget, Shortage> {
        self.require(bytes + scratch, 0)?;
        let left = self.budget().bytes.saturating_sub(bytes);
        self.take(bytes);
        Ok(MemoryBudget { bytes: left })
    }

    pub fn budget(self) -> MemoryBudget {
        let (bytes, _) = self.available_reusing(0);
        MemoryBudget { bytes }
    }

    /// Returns the bytes that may still be taken and what sets that limit, if `reusable` bytes are
    /// small allocations. Those can go where a replaced index was, which the allocator keeps and
    /// the system counts as in use.
    pub fn available_reusing(self, reusable: u64) -> (u64, &'static str) {
        let used = self.serving + self.taken;
        let allowed = (self.configured).map_or(u64::MAX, |limit| limit.saturating_sub(used));
        let free = machine::free_memory_bytes().map_or(u64::MAX, |free| {
            free.saturating_sub(HEADROOM).max(HEADROOM / 2)
        });
        let kept = machine::resident_bytes().saturating_sub(used + OTHER_BYTES);
        std::cmp::min(
            (allowed, "under memory_limit_mb"),
            (free.saturating_add(kept.min(reusable)), "from the system"),
        )
    }

    /// Checks that `bytes` more will fit, of which `reusable` are small allocations.
    pub fn require(self, bytes: u64, reusable: u64) -> Result<(), Shortage> {
        let (available, source_of_limit) = self.available_reusing(reusable);
        if bytes <= available {
            return Ok(());
        }
        Err(Shortage {
            needed: self.taken + bytes,
            available: self.taken + available,
            source_of_limit,
            serving: self.serving,
        })
    }
}

/// The memory that was available when the reading of a file began.
#[derive(Debug, Clone, Copy)]
pub struct MemoryBudget {
    /// This is `u64::MAX` where nothing sets a limit.
    pub bytes: u64,
}

#[derive(Debug, thiserror::Error)]
#[error(
    "this file is too large: reading it needs at least {} MB of memory, and {} MB are available",
    needed.div_ceil(1_000_000),
    available / 1_000_000
)]
pub struct TooLarge {
    needed: u64,
    available: u64,
}

impl MemoryBudget {
    /// Returns all that the system has free, for a command that serves no requests. Small work is
    /// always tried, since the figure for a limit on address space is cautious.
    pub fn all_free() -> Self {
        let bytes = machine::free_memory_bytes().unwrap_or(u64::MAX);
        Self {
            bytes: bytes.max(HEADROOM / 2),
        }
    }

    /// Checks the total that the reader needs so far.
    pub fn require(self, needed: u64) -> Result<(), TooLarge> {
        let available = self.bytes;
        if needed > available {
            return Err(TooLarge { needed, available });
        }
        Ok(())
    }
}
