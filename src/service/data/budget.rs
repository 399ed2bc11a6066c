//! The memory that a build may take, and what it has taken so far.

use crate::config::Planning;
use crate::service::runtime::machine;

/// Left for requests. A build of half this much is always tried.
const HEADROOM: u64 = 32_000_000;
/// About what the process holds beside its indexes.
const OTHER_BYTES: u64 = 16_000_000;

#[derive(Clone, Copy)]
pub struct Budget {
    /// `memory_limit_mb`, in bytes.
    limit: Option<u64>,
    /// What the serving index holds.
    serving: u64,
    pub taken: u64,
}

/// A build that does not fit. All figures are bytes.
#[derive(Debug, thiserror::Error)]
#[error(
    "the build needs {} MB of memory, and {} MB are available {bound}{}",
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
    bound: &'static str,
    serving: u64,
}

/// The bytes that the system leaves for a build.
pub fn system_room() -> u64 {
    let free = machine::free_memory_bytes();
    free.map_or(u64::MAX, |free| {
        free.saturating_sub(HEADROOM).max(HEADROOM / 2)
    })
}

impl Budget {
    pub fn new(planning: &Planning, serving: u64) -> Self {
        Self {
            limit: planning.memory_limit_mb.map(|mb| mb * 1_000_000),
            serving,
            taken: 0,
        }
    }

    /// The bytes that may still be taken: `u64::MAX` where nothing says.
    pub fn room(&self) -> u64 {
        self.room_under_limit().min(system_room())
    }

    fn room_under_limit(&self) -> u64 {
        let used = self.serving + self.taken;
        self.limit
            .map_or(u64::MAX, |limit| limit.saturating_sub(used))
    }

    /// The same once the serving index is gone.
    pub fn alone(self) -> Self {
        Self { serving: 0, ..self }
    }

    /// The room, and what bounds it, if `in_pieces` bytes are small allocations. Those can go where
    /// a replaced index was, which the allocator keeps and the system counts as in use.
    pub fn available(&self, in_pieces: u64) -> (u64, &'static str) {
        let in_use = self.serving + self.taken + OTHER_BYTES;
        let kept = machine::resident_bytes().saturating_sub(in_use);
        let system = system_room().saturating_add(kept.min(in_pieces));
        std::cmp::min(
            (self.room_under_limit(), "under memory_limit_mb"),
            (system, "from the system"),
        )
    }

    /// Checks that `bytes` more will fit, of which `in_pieces` are small allocations.
    pub fn require(&self, bytes: u64, in_pieces: u64) -> Result<(), Shortage> {
        let (room, bound) = self.available(in_pieces);
        if bytes <= room {
            return Ok(());
        }
        Err(Shortage {
            needed: self.taken + bytes,
            available: self.taken + room,
            bound,
            serving: self.serving,
        })
    }
}
