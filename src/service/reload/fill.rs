//! Grows a snapshot's index in the background, so that fewer requests need a search.
//!
//! The work is cut into slices. After each, the result is swapped in, and the period that is
//! current by then goes first. Only planners that are loaded are filled.

use std::collections::HashMap;
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use jiff::Timestamp;
use rayon::ThreadPool;
use serde::Serialize;
use utoipa::ToSchema;

use crate::engine::{Planner, Progress};
use crate::service::data::snapshot::Snapshot;
use crate::service::round::rounded;
use crate::streets::Metric;

const FIRST_SLICE: Duration = Duration::from_secs(1);
const LONGEST_SLICE: Duration = Duration::from_secs(10);

/// How far the background growth of the index has come.
#[derive(Clone, Serialize, ToSchema)]
pub struct FillProgress {
    /// Indexes still to fill: one for each loaded set of data, or two where it has its own durations.
    remaining: usize,
    /// Time used, as of the last swap.
    elapsed_s: f64,
    budget_s: f64,
}

/// A loaded planner whose index falls short of `limit`.
struct Target {
    slot: usize,
    area: usize,
    planner: Arc<Planner>,
    limit: f64,
}

pub struct Fill {
    snapshot: Arc<Snapshot>,
    /// By slot, the planner that could be filled no further. One that is loaded again starts anew.
    finished: HashMap<usize, Weak<Planner>>,
    /// The area that was current when the budget was last renewed.
    current: Option<usize>,
    spent: Duration,
}

impl Fill {
    pub fn new(snapshot: Arc<Snapshot>) -> Self {
        Self {
            snapshot,
            finished: HashMap::new(),
            current: None,
            spent: Duration::ZERO,
        }
    }

    /// None while it is done or out of time.
    pub fn progress(&self) -> Option<FillProgress> {
        let budget = self.snapshot.catalog.planning.fill_budget_s;
        let remaining = self.unfinished().len();
        (self.spent < budget && remaining > 0).then(|| FillProgress {
            remaining,
            elapsed_s: rounded(self.spent.as_secs_f64()),
            budget_s: budget.as_secs_f64(),
        })
    }

    /// Works for one slice, or until `interruption` or a load. None means nothing to do for now.
    pub async fn advance(
        &mut self,
        pool: &Arc<ThreadPool>,
        interruption: impl Future,
    ) -> Option<()> {
        let snapshot = Arc::clone(&self.snapshot);
        let budget = snapshot.catalog.planning.fill_budget_s;
        let upcoming = || {
            snapshot
                .catalog
                .upcoming_areas(Timestamp::now())
                .map(|it| it.0)
        };
        let current = upcoming().next();
        if std::mem::replace(&mut self.current, current) != current {
            self.spent = Duration::ZERO;
        }
        self.progress().filter(|_| !snapshot.loader.is_busy())?;
        let slice = (self.spent.clamp(FIRST_SLICE, LONGEST_SLICE)).min(budget - self.spent);
        let targets = self.unfinished();
        let soonest = upcoming().find_map(|area| targets.iter().position(|it| it.area == area));
        let target = targets.into_iter().nth(soonest.unwrap_or(0))?;

        let (started, progress) = (Instant::now(), Arc::new(Progress::default()));
        let mut work = tokio::task::spawn_blocking({
            let planner = Arc::clone(&target.planner);
            let (pool, progress) = (Arc::clone(pool), Arc::clone(&progress));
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
        let (catalog, slots) = (&self.snapshot.catalog, self.snapshot.slots());
        let target = |slot: usize| {
            let (planner, planned) = (slots.planner(slot)?, &slots.plan.planners[slot]);
            let area = planned.area;
            let period = catalog.area_of_period.iter().position(|&it| it == area)?;
            let time_scale = self.snapshot.area(period).time_scale();
            let limit = match planned.metric {
                Metric::Distance => catalog.planning.default_distance_m(),
                Metric::Time => catalog.planning.default_time_s() / time_scale,
            };
            let is_finished = self.finished.get(&slot).map(Weak::as_ptr) == Some(&*planner);
            (!is_finished && planner.report().indexed_limit < limit).then_some(Target {
                slot,
                area,
                planner,
                limit,
            })
        };
        (0..slots.plan.planners.len()).filter_map(target).collect()
    }
}
