//! The progress of background work that spans several planners.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use crate::engine::Progress;

pub struct BuildTracker {
    pub started: Instant,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    steps: usize,
    begun: Vec<Arc<Progress>>,
    cancelled: bool,
}

impl BuildTracker {
    pub fn start() -> Self {
        Self {
            started: Instant::now(),
            state: Mutex::default(),
        }
    }

    pub fn expect_steps(&self, steps: usize) {
        self.state().steps = steps;
    }

    pub fn next_step(&self) -> Arc<Progress> {
        let progress = Arc::new(Progress::default());
        let mut state = self.state();
        if state.cancelled {
            progress.cancel();
        }
        state.begun.push(Arc::clone(&progress));
        progress
    }

    pub fn cancel(&self) {
        let mut state = self.state();
        state.cancelled = true;
        for progress in &state.begun {
            progress.cancel();
        }
    }

    /// Names what the build is doing, for a person to read.
    pub fn stage(&self) -> &'static str {
        let state = self.state();
        state.begun.last().map_or("reading", |step| step.stage())
    }

    pub fn fraction(&self) -> f64 {
        let state = self.state();
        let steps_done = (state.begun.iter()).fold(0.0, |sum, step| sum + step.fraction());
        steps_done / state.steps.max(1) as f64
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
