//! Grows a snapshot's index in the background, so that fewer requests need a search.
//!
//! The work is cut into slices. After each, the result can be swapped in, and the period that is
//! current by then goes first.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rayon::ThreadPool;
use serde::Serialize;
use utoipa::ToSchema;

use crate::engine::{Planner, Progress};
use crate::service::data::catalog::Catalog;
use crate::service::data::snapshot::Snapshot;
use crate::service::round::rounded;

const FIRST_SLICE: Duration = Duration::from_secs(1);
const LONGEST_SLICE: Duration = Duration::from_secs(10);

/// How far the background growth of the index has come.
#[derive(Clone, Serialize, ToSchema)]
pub struct FillProgress {
    /// Indexes still to fill: one for each set of data, or two where it has its own durations.
    remaining: usize,
    /// Time used, as of the last swap.
    elapsed_s: f64,
    budget_s: f64,
}

/// One planner of a snapshot.
#[derive(Clone, Copy)]
struct Target {
    /// The first of the periods that share it.
    period: usize,
    by_time: bool,
    limit: f64,
}

impl Target {
    fn planner(self, snapshot: &Snapshot) -> &Planner {
        let area = snapshot.area(self.period);
        let by_time = area.by_time.as_ref().filter(|_| self.by_time);
        by_time.unwrap_or(&area.by_distance)
    }

    fn serves(self, period: usize, catalog: &Catalog) -> bool {
        catalog.area_of_period[period] == catalog.area_of_period[self.period]
    }

    fn replace(self, snapshot: &mut Snapshot, planner: &Planner) {
        for (period, area) in snapshot.areas.iter_mut().enumerate() {
            if self.serves(period, &snapshot.catalog) {
                let by_time = area.by_time.as_mut().filter(|_| self.by_time);
                *by_time.unwrap_or(&mut area.by_distance) = planner.clone();
            }
        }
    }
}

pub struct Fill {
    snapshot: Snapshot,
    unfinished: Vec<Target>,
    spent: Duration,
}

impl Fill {
    pub fn new(snapshot: Snapshot) -> Self {
        let planning = &snapshot.catalog.planning;
        let limits = [
            (false, planning.default_distance_m()),
            (true, planning.default_time_s()),
        ];
        let mut unfinished = Vec::new();
        for (by_time, limit) in limits {
            let mut seen = HashSet::new();
            let areas = snapshot.areas.iter().enumerate();
            let areas =
                areas.filter(|&(period, _)| seen.insert(snapshot.catalog.area_of_period[period]));
            let areas = areas.filter(|(_, area)| !by_time || area.by_time.is_some());
            unfinished.extend(areas.map(|(period, _)| Target {
                period,
                by_time,
                limit: match by_time {
                    true => limit / snapshot.area(period).area.time_scale(),
                    false => limit,
                },
            }));
        }
        unfinished.retain(|it| it.planner(&snapshot).report().indexed_limit < it.limit);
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
            let planner = target.planner(&self.snapshot).clone();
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
            Ok(planner) => target.replace(&mut self.snapshot, &planner),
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
        schedule
            .upcoming(jiff::Timestamp::now())
            .find_map(|(period, _)| {
                self.unfinished
                    .iter()
                    .position(|it| it.serves(period, catalog))
            })
            .unwrap_or(0)
    }
}
