//! Everything that answers a request. Its data never changes; its planners come and go.

use std::sync::Arc;
use std::time::Duration;

use jiff::Timestamp;
use tokio::sync::OwnedSemaphorePermit;

use super::cache::{Demand, Loader, PlannerKey, Priority, Slots};
use super::catalog::Catalog;
use super::dataset::Dataset;
use super::error::LoadError;
use super::variants::Variants;
use crate::dispatch::Objective;
use crate::engine::Planner;

pub struct Snapshot {
    pub catalog: Catalog,
    pub loader: Arc<Loader>,
    pub demand: Demand,
    pub built_at: Timestamp,
    pub build_time: Duration,
    pub(super) variants: Variants<Self>,
    /// A variant that was made on request holds this while it lives, which bounds their number.
    pub(super) request_permit: Option<OwnedSemaphorePermit>,
}

impl Snapshot {
    /// Builds no planner yet. Requests have them built on rayon's global pool, so none may block
    /// one of its threads.
    pub fn new(dataset: Dataset) -> Result<Self, LoadError> {
        Ok(Self {
            loader: Loader::new(Slots::new(&dataset)?),
            catalog: dataset.catalog,
            demand: Demand::default(),
            built_at: Timestamp::now(),
            build_time: Duration::ZERO,
            variants: Variants::default(),
            request_permit: None,
        })
    }

    pub fn slots(&self) -> &Slots {
        &self.loader.slots
    }

    pub fn key(&self, period: usize, objective: Objective) -> PlannerKey {
        let set = self.catalog.set_of_period[period];
        self.slots().plan.key(set, objective)
    }

    /// The exact engine for a request about `at`, which is in `period`. Waits if it is not
    /// loaded, and returns `None` if the loading crashed.
    pub async fn planner(
        &self,
        period: usize,
        objective: Objective,
        at: Option<Timestamp>,
    ) -> Option<Arc<Planner>> {
        let slots = self.slots();
        let key = self.key(period, objective);
        let set = self.catalog.set_of_period[period];
        self.demand.note_objective(objective);
        slots.mark_used(key.slot);
        // The load joins the queue here, so that it comes before the read-ahead.
        let loaded = (slots.get(key)).ok_or_else(|| self.loader.load(key, self.priority(set, at)));
        if let Some(next) = at.and_then(|at| self.demand.set_ahead(&self.catalog, set, at)) {
            (self.loader).read_ahead(slots.plan.key(next, objective), key.slot);
        }
        match loaded {
            Ok(planner) => Some(planner),
            Err(loading) => loading.await.inspect(|_| slots.mark_used(key.slot)),
        }
    }

    fn priority(&self, set: usize, at: Option<Timestamp>) -> Priority {
        let present = self.catalog.upcoming_sets(Timestamp::now()).next();
        let is_present = present.is_some_and(|(present, _)| present == set)
            && !(self.request_permit.is_some() && self.catalog.is_preview(at));
        if at.is_none() || is_present {
            Priority::Live
        } else {
            Priority::Preview
        }
    }
}
