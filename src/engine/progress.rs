//! Lets another thread watch a build and stop it.

use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU64, Ordering::Relaxed};

#[derive(Clone, Copy)]
pub(crate) enum Stage {
    Growth = 1,
    Bound,
    Envelopes,
    Map,
    Placing,
    Matrix,
}

/// The state of a running build or fill.
#[derive(Debug, Default)]
pub struct Progress {
    stage: AtomicU8,
    stages_begun: AtomicU64,
    done: AtomicU64,
    total: AtomicU64,
    cancelled: AtomicBool,
}

impl Progress {
    /// The work under way: `starting`, `bp-growth`, `bound` or `envelopes`. The service adds
    /// `map`, `placing` and `matrix` for its streets.
    pub fn stage(&self) -> &'static str {
        match self.stage.load(Relaxed) {
            0 => "starting",
            1 => "bp-growth",
            2 => "bound",
            3 => "envelopes",
            4 => "map",
            5 => "placing",
            _ => "matrix",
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

    /// Counts the stages that are over, and the part that is done of the present one.
    pub(crate) fn stages_done(&self) -> f64 {
        self.stages_begun.load(Relaxed).saturating_sub(1) as f64 + self.fraction()
    }

    pub(crate) fn has_begun(&self) -> bool {
        self.stages_begun.load(Relaxed) > 0
    }

    pub(crate) fn begin(&self, stage: Stage, total: usize) {
        self.done.store(0, Relaxed);
        self.total.store(total as u64, Relaxed);
        self.stage.store(stage as u8, Relaxed);
        self.stages_begun.fetch_add(1, Relaxed);
    }

    pub(crate) fn advance(&self, done: usize) {
        self.done.fetch_add(done as u64, Relaxed);
    }
}
