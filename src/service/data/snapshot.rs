//! Everything that answers a request, built once and never changed.

use std::sync::Arc;
use std::time::Duration;

use jiff::Timestamp;
use rayon::prelude::*;

use super::area::{AreaData, IndexedArea};
use super::build_progress::BuildTracker;
use super::catalog::Catalog;
use super::dataset::Dataset;
use super::error::LoadError;
use super::memory::MemoryPlan;
use crate::engine::{BuildOptions, Planner};
use crate::streets::Metric;

#[derive(Clone)]
pub struct Snapshot {
    pub catalog: Arc<Catalog>,
    /// One for each period. Periods of one area share its planners.
    pub areas: Vec<IndexedArea>,
    /// An estimate of the memory that it holds.
    pub bytes: u64,
    pub built_at: Timestamp,
    pub build_time: Duration,
}

impl Snapshot {
    /// Blocks, and uses the current rayon pool.
    pub fn build(dataset: Dataset, tracker: &BuildTracker) -> Result<Self, LoadError> {
        let plan = MemoryPlan::new(&dataset)?;
        let Dataset { catalog, areas, .. } = dataset;
        let planners = areas.iter().map(|it| 1 + usize::from(it.limit_s.is_some()));
        tracker.expect_steps(planners.sum());
        let areas_in_a_lane = areas.len().div_ceil(plan.lanes);
        let lane = |areas: Vec<AreaData>| -> Result<Vec<_>, LoadError> {
            let index = |data| index(data, &plan.options, tracker);
            areas.into_iter().map(index).collect()
        };
        let lanes = areas.into_par_iter().chunks(areas_in_a_lane).map(lane);
        let areas = lanes.collect::<Result<Vec<_>, _>>()?.concat();
        let periods = catalog.periods.iter().zip(&catalog.area_of_period);
        let areas = periods
            .map(|(period, &area)| IndexedArea {
                area: Arc::new(areas[area].area.in_period(period)),
                ..areas[area].clone()
            })
            .collect();
        Ok(Self {
            catalog: Arc::new(catalog),
            areas,
            bytes: plan.kept,
            built_at: Timestamp::now(),
            build_time: tracker.started.elapsed(),
        })
    }

    pub fn area(&self, period: usize) -> &IndexedArea {
        &self.areas[period]
    }

    pub fn period_name(&self, period: usize) -> Option<&str> {
        self.catalog.periods[period].name.as_deref()
    }
}

fn index(
    data: AreaData,
    options: &BuildOptions,
    tracker: &BuildTracker,
) -> Result<IndexedArea, LoadError> {
    let area = data.area;
    let build = |costs: Option<_>, metric, max_limit| -> Result<Planner, LoadError> {
        let costs = costs.map_or_else(|| area.matrix(metric), Ok)?;
        let mut options = options.clone();
        options.max_limit = max_limit;
        let progress = tracker.next_step();
        Ok(Planner::build(area.network(costs)?, &options, &progress)?)
    };
    let by_distance = build(data.distances, Metric::Distance, data.limit_m)?;
    let by_time = data
        .limit_s
        .map(|limit| build(data.durations, Metric::Time, limit))
        .transpose()?;
    Ok(IndexedArea {
        area: Arc::new(area),
        by_distance,
        by_time,
    })
}
