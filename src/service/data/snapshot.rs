//! Everything that answers a request. Its data never changes; its planners come and go.

use std::sync::Arc;
use std::time::Duration;

use jiff::Timestamp;

use super::area::{Area, AreaData};
use super::cache::demand::Demand;
use super::cache::loader::Loader;
use super::cache::slots::Slots;
use super::catalog::Catalog;
use super::dataset::Dataset;
use super::error::LoadError;
use super::memory::{MemoryPlan, Need};
use crate::engine::Planner;
use crate::service::request::error::RequestError;
use crate::service::request::objective::Objective;
use crate::streets::StreetMap;

pub struct Snapshot {
    pub catalog: Catalog,
    pub loader: Arc<Loader>,
    pub demand: Demand,
    /// One for each period, with its own speed.
    areas: Vec<Area>,
    pub built_at: Timestamp,
    pub build_time: Duration,
}

impl Snapshot {
    /// Builds no planner yet. Requests have them built on rayon's global pool, so none may block
    /// one of its threads.
    pub fn new(dataset: Dataset) -> Result<Self, LoadError> {
        let plan = MemoryPlan::new(&dataset)?;
        let Dataset { catalog, areas, .. } = dataset;
        let periods = catalog.periods.iter().zip(&catalog.area_of_period);
        let in_period = |(period, &area): (_, &usize)| areas[area].area.in_period(period);
        Ok(Self {
            areas: periods.map(in_period).collect(),
            catalog,
            loader: Loader::new(Slots::new(areas, plan)),
            demand: Demand::default(),
            built_at: Timestamp::now(),
            build_time: Duration::ZERO,
        })
    }

    pub fn area(&self, period: usize) -> &Area {
        &self.areas[period]
    }

    pub fn data(&self, period: usize) -> &AreaData {
        &self.slots().areas[self.catalog.area_of_period[period]]
    }

    /// All periods share it.
    pub fn street_map(&self) -> Option<Arc<StreetMap>> {
        let streets = self.areas.first()?.streets.as_ref()?;
        Some(Arc::clone(&streets.map))
    }

    pub fn period_name(&self, period: usize) -> Option<&str> {
        self.catalog.periods[period].name.as_deref()
    }

    pub fn slots(&self) -> &Slots {
        &self.loader.slots
    }

    /// An estimate of the memory that it holds now.
    pub fn bytes(&self) -> u64 {
        self.slots().plan.budget.taken + self.slots().bytes()
    }

    pub fn need(&self, period: usize, objective: Objective) -> Need {
        let area = self.catalog.area_of_period[period];
        self.slots().plan.need(area, objective)
    }

    /// The planner for a request about `at`, which is in `period`. Waits if it is not loaded.
    pub async fn planner(
        &self,
        period: usize,
        objective: Objective,
        at: Option<Timestamp>,
    ) -> Result<Arc<Planner>, RequestError> {
        let (slots, need) = (self.slots(), self.need(period, objective));
        self.demand.note_objective(objective);
        slots.mark_used(need.slot);
        let loaded = slots.get(need).ok_or_else(|| self.loader.load(need));
        let area = self.catalog.area_of_period[period];
        if let Some(next) = at.and_then(|at| self.demand.area_ahead(&self.catalog, area, at)) {
            let next = slots.plan.need(next, objective);
            self.loader.read_ahead(next, need.slot);
        }
        match loaded {
            Ok(planner) => Ok(planner),
            Err(load) => load.await.inspect(|_| slots.mark_used(need.slot)),
        }
    }
}
