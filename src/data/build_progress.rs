//! The progress of a build: the reading of any map, and then the stages of several planners.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use crate::engine::Progress;

/// The map is read, and then the points are placed on it.
const STREET_STAGES: f64 = 2.0;
/// Those two count for this much of a build. Other files take next to no time.
const STREETS_SHARE: f64 = 0.5;

pub struct BuildTracker {
    pub started: Instant,
    pub streets: Progress,
    pub planners: Progress,
    planner_stages: AtomicUsize,
}

impl BuildTracker {
    pub fn start() -> Self {
        Self {
            started: Instant::now(),
            streets: Progress::default(),
            planners: Progress::default(),
            planner_stages: AtomicUsize::new(1),
        }
    }

    pub fn expect_planner_stages(&self, stages: usize) {
        self.planner_stages.store(stages.max(1), Relaxed);
    }

    pub fn cancel(&self) {
        self.streets.cancel();
        self.planners.cancel();
    }

    /// Names what the build is doing, for a person to read.
    pub fn stage(&self) -> &'static str {
        let mut latest_first = [&self.planners, &self.streets].into_iter();
        let latest = latest_first.find(|progress| progress.has_begun());
        latest.map_or("reading", Progress::stage)
    }

    /// Returns how much of the whole build is done, from 0 to 1.
    pub fn fraction(&self) -> f64 {
        let planners = self.planners.stages_done() / self.planner_stages.load(Relaxed) as f64;
        if !self.streets.has_begun() {
            return planners;
        }
        // The map is read again if a file changes meanwhile.
        let streets = (self.streets.stages_done() / STREET_STAGES).min(1.0);
        STREETS_SHARE * streets + (1.0 - STREETS_SHARE) * planners
    }
}
