//! Lets another thread watch a build and stop it.

use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU64, Ordering::Relaxed};

#[derive(Clone, Copy)]
pub(super) enum Stage {
    Growth = 1,
    Bound,
    Envelopes,
}

/// The state of a running build or fill.
#[derive(Debug, Default)]
pub struct Progress {
    stage: AtomicU8,
    done: AtomicU64,
    total: AtomicU64,
    cancelled: AtomicBool,
}

impl Progress {
    /// The work under way: `starting`, `bp-growth`, `bound` or `envelopes`.
    pub fn stage(&self) -> &'static str {
        match self.stage.load(Relaxed) {
            0 => "starting",
            1 => "bp-growth",
            2 => "bound",
            _ => "envelopes",
        }
    }

    /// How much of the stage is done, from 0 to 1.
    pub fn fraction(&self) -> f64 {
        (self.done.load(Relaxed) as f64 / self.total.load(Relaxed).max(1) as f64).min(1.0)
    }

    /// Asks the work to end soon.
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) was called.
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }

    pub(super) fn begin(&self, stage: Stage, total: usize) {
        self.done.store(0, Relaxed);
        self.total.store(total as u64, Relaxed);
        self.stage.store(stage as u8, Relaxed);
    }

    pub(super) fn advance(&self, done: usize) {
        self.done.fetch_add(done as u64, Relaxed);
    }
}
