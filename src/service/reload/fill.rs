//! Grows a snapshot's index in the background, so that fewer requests need a search.
//!
//! The work is cut into slices. After each, the result is swapped in, and the period that is
//! current by then goes first. Only planners that are loaded are filled.

use std::collections::HashMap;
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use jiff::Timestamp;
use rayon::ThreadPool;

use crate::data::Snapshot;
use crate::engine::{Planner, Progress};
use crate::streets::Metric;

const FIRST_SLICE: Duration = Duration::from_secs(1);
const MAX_SLICE: Duration = Duration::from_secs(10);

/// How far the background growth of the index has come.
#[derive(Clone, Copy)]
pub struct FillState {
    /// The planners that are still to be filled.
    pub remaining: usize,
    pub spent: Duration,
    pub budget: Duration,
}

/// A loaded planner whose index falls short of `limit`.
struct Target {
    slot: usize,
    set: usize,
    planner: Arc<Planner>,
    limit: f64,
}

pub struct Fill {
    base: Arc<Snapshot>,
    /// This is a variant of `base` while closures or events are in force.
    snapshot: Arc<Snapshot>,
    /// By slot, the planner that could be filled no further. One that is loaded again starts anew.
    finished: HashMap<usize, Weak<Planner>>,
    /// The set of points that was current when the budget was last renewed.
    current: Option<usize>,
    spent: Duration,
}

impl Fill {
    pub fn new(snapshot: Arc<Snapshot>) -> Self {
        Self {
            snapshot: snapshot.present(Timestamp::now()),
            base: snapshot,
            finished: HashMap::new(),
            current: None,
            spent: Duration::ZERO,
        }
    }

    /// Returns `None` once the filling is done or out of time.
    pub fn progress(&self) -> Option<FillState> {
        let budget = self.snapshot.catalog.planning.fill_budget_s;
        let remaining = self.unfinished().len();
        (self.spent < budget && remaining > 0).then_some(FillState {
            remaining,
            spent: self.spent,
            budget,
        })
    }

    /// Works for one slice, or until `interruption` or a load. None means nothing to do for now.
    pub async fn advance(
        &mut self,
        pool: &Arc<ThreadPool>,
        interruption: impl Future,
    ) -> Option<()> {
        if !Arc::ptr_eq(&self.base.present(Timestamp::now()), &self.snapshot) {
            *self = Self::new(Arc::clone(&self.base));
        }
        let snapshot = Arc::clone(&self.snapshot);
        let budget = snapshot.catalog.planning.fill_budget_s;
        let upcoming = || (snapshot.catalog.upcoming_sets(Timestamp::now())).map(|(set, _)| set);
        let current = upcoming().next();
        if std::mem::replace(&mut self.current, current) != current {
            self.spent = Duration::ZERO;
        }
        self.progress().filter(|_| !snapshot.loader.is_busy())?;
        let slice = (self.spent.clamp(FIRST_SLICE, MAX_SLICE)).min(budget - self.spent);
        let targets = self.unfinished();
        let soonest =
            upcoming().find_map(|set| targets.iter().position(|target| target.set == set));
        let target = targets.into_iter().nth(soonest.unwrap_or(0))?;

        let started = Instant::now();
        let progress = Arc::new(Progress::default());
        let mut work = tokio::task::spawn_blocking({
            let planner = Arc::clone(&target.planner);
            let pool = Arc::clone(pool);
            let progress = Arc::clone(&progress);
            move || pool.install(|| planner.fill(target.limit, &progress))
        });
        let ended = tokio::select! {
            filled = &mut work => Some(filled),
            _ = tokio::time::timeout(slice, interruption) => None,
            () = snapshot.loader.until_busy() => None,
        };
        progress.cancel();
        let is_finished = ended.is_some();
        let filled = match ended {
            Some(filled) => filled,
            None => work.await,
        };
        self.spent += started.elapsed();
        match filled.map(Arc::new) {
            Ok(filled) => {
                if is_finished {
                    self.finished.insert(target.slot, Arc::downgrade(&filled));
                }
                snapshot
                    .slots()
                    .replace(target.slot, &target.planner, filled);
            }
            Err(crash) => {
                tracing::error!("filling the index crashed, searches serve on: {crash}");
                self.spent = budget;
            }
        }
        if self.progress().is_none() {
            let unfinished = self.unfinished().len();
            tracing::info!(unfinished, "filling ended after {:.1?}", self.spent);
        }
        Some(())
    }

    fn unfinished(&self) -> Vec<Target> {
        let planning = &self.snapshot.catalog.planning;
        let slots = self.snapshot.slots();
        let target = |slot: usize| {
            let planner = slots.planner(slot)?;
            let spec = &slots.plan.planners[slot];
            let limit = match spec.metric {
                Metric::Distance => planning.default_distance_m(),
                Metric::Time => planning.default_time_s() / spec.points.legs.matrix_time_scale(),
            };
            let is_finished = self.finished.get(&slot).map(Weak::as_ptr) == Some(&*planner);
            (!is_finished && planner.report().indexed_limit < limit).then_some(Target {
                slot,
                set: spec.set,
                planner,
                limit,
            })
        };
        (0..slots.plan.planners.len()).filter_map(target).collect()
    }
}
