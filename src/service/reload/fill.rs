//! Grows a snapshot's index in the background, so that fewer requests need a search.
//!
//! The work is cut into slices. After each, the result can be swapped in, and the period that is
//! current by then goes first.

use std::sync::Arc;
use std::time::{Duration, Instant};

use rayon::ThreadPool;
use serde::Serialize;
use utoipa::ToSchema;

use crate::engine::{Planner, Progress};
use crate::service::data::snapshot::Snapshot;
use crate::service::round::rounded;

const FIRST_SLICE: Duration = Duration::from_secs(1);
const LONGEST_SLICE: Duration = Duration::from_secs(10);

/// How far the background growth of the index has come.
#[derive(Clone, Serialize, ToSchema)]
pub struct FillProgress {
    /// Indexes still to fill: one for each period, or two where it has its own durations.
    remaining: usize,
    /// Time used, as of the last swap.
    elapsed_s: f64,
    budget_s: f64,
}

/// One planner of a snapshot.
#[derive(Clone, Copy)]
struct Target {
    area: usize,
    by_time: bool,
    limit: f64,
}

impl Target {
    fn planner(self, snapshot: &mut Snapshot) -> &mut Planner {
        let area = &mut snapshot.areas[self.area];
        match &mut area.by_time {
            Some(planner) if self.by_time => planner,
            _ => &mut area.by_distance,
        }
    }
}

pub struct Fill {
    snapshot: Snapshot,
    unfinished: Vec<Target>,
    spent: Duration,
}

impl Fill {
    pub fn new(mut snapshot: Snapshot) -> Self {
        let planning = &snapshot.catalog.planning;
        let limits = [
            (false, planning.default_distance_m()),
            (true, planning.default_time_s()),
        ];
        let mut unfinished = Vec::new();
        for (by_time, limit) in limits {
            let areas = snapshot.areas.iter().enumerate();
            let areas = areas.filter(|(_, area)| !by_time || area.by_time.is_some());
            unfinished.extend(areas.map(|(area, _)| Target {
                area,
                by_time,
                limit,
            }));
        }
        unfinished.retain(|it| it.planner(&mut snapshot).report().indexed_limit < it.limit);
        Self {
            snapshot,
            unfinished,
            spent: Duration::ZERO,
        }
    }

    /// None once it is done or out of time.
    pub fn progress(&self) -> Option<FillProgress> {
        let budget = self.snapshot.catalog.planning.fill_budget_s;
        (self.spent < budget && !self.unfinished.is_empty()).then(|| FillProgress {
            remaining: self.unfinished.len(),
            elapsed_s: rounded(self.spent.as_secs_f64()),
            budget_s: budget.as_secs_f64(),
        })
    }

    /// Works for one slice, or until `interruption`. None means that there is no more to do.
    pub async fn advance(
        &mut self,
        pool: &Arc<ThreadPool>,
        interruption: impl Future,
    ) -> Option<Snapshot> {
        self.progress()?;
        let time_left = self.snapshot.catalog.planning.fill_budget_s - self.spent;
        let slice = self.spent.clamp(FIRST_SLICE, LONGEST_SLICE).min(time_left);
        let place = self.most_urgent();
        let target = self.unfinished[place];

        let (started, progress) = (Instant::now(), Arc::new(Progress::default()));
        let mut work = tokio::task::spawn_blocking({
            let planner = target.planner(&mut self.snapshot).clone();
            let (pool, progress) = (Arc::clone(pool), Arc::clone(&progress));
            move || pool.install(|| planner.fill(target.limit, &progress))
        });
        let filled = tokio::select! {
            filled = &mut work => {
                self.unfinished.remove(place);
                filled
            }
            _ = tokio::time::timeout(slice, interruption) => {
                progress.cancel();
                work.await
            }
        };
        self.spent += started.elapsed();
        match filled {
            Ok(planner) => *target.planner(&mut self.snapshot) = planner,
            Err(crash) => {
                tracing::error!("filling the index crashed, searches serve on: {crash}");
                self.unfinished.clear();
            }
        }
        if self.progress().is_none() {
            let unfinished = self.unfinished.len();
            tracing::info!(unfinished, "filling ended after {:.1?}", self.spent);
        }
        Some(self.snapshot.clone())
    }

    /// The current period's planner, else that of the period that comes soonest.
    fn most_urgent(&self) -> usize {
        let catalog = &self.snapshot.catalog;
        let Some(schedule) = &catalog.schedule else {
            return 0;
        };
        let periods = schedule.upcoming(jiff::Timestamp::now());
        let mut areas = periods.map(|(period, _)| catalog.area_of_period[period]);
        areas
            .find_map(|area| self.unfinished.iter().position(|it| it.area == area))
            .unwrap_or(0)
    }
}
