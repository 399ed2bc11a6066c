//! The progress of background work that spans several planners.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use serde::Serialize;
use utoipa::ToSchema;

use crate::engine::Progress;
use crate::service::round::rounded;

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

/// How far a running build has come.
#[derive(Serialize, ToSchema)]
pub struct BuildProgress {
    /// What it is doing, for a person to read.
    stage: &'static str,
    /// From 0 to 1. It may fall back when a new stage begins.
    fraction: f64,
    elapsed_s: f64,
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

    pub fn progress(&self) -> BuildProgress {
        let state = self.state();
        let steps_done = state
            .begun
            .iter()
            .fold(0.0, |sum, step| sum + step.fraction());
        BuildProgress {
            stage: state.begun.last().map_or("reading", |step| step.stage()),
            fraction: rounded(steps_done / state.steps.max(1) as f64),
            elapsed_s: rounded(self.started.elapsed().as_secs_f64()),
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
