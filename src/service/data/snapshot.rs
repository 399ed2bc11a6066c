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
use crate::engine::{BuildOptions, Builder, Planner};
use crate::input::config::Planning;
use crate::service::runtime::machine;

#[derive(Clone)]
pub struct Snapshot {
    pub catalog: Arc<Catalog>,
    /// One for each period. Periods of one area share its planners.
    pub areas: Vec<IndexedArea>,
    pub built_at: Timestamp,
    pub build_time: Duration,
}

impl Snapshot {
    /// Blocks, and uses the current rayon pool.
    pub fn build(dataset: Dataset, tracker: &BuildTracker) -> Result<Self, LoadError> {
        let Dataset { catalog, areas } = dataset;
        let planners = areas
            .iter()
            .map(|it| 1 + usize::from(it.durations.is_some()));
        tracker.expect_steps(planners.sum());
        // Side by side, periods use the cores better than one build does. Forced BP-Growth may
        // need all the memory, so it takes them in turn.
        let areas_for_each_thread = match catalog.planning.builder {
            Builder::Auto => areas.len() / rayon::current_num_threads(),
            _ => areas.len(),
        };
        let areas = areas
            .into_par_iter()
            .with_min_len(areas_for_each_thread)
            .map(|data| index(data, &catalog.planning, tracker))
            .collect::<Result<Vec<_>, _>>()?;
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
    planning: &Planning,
    tracker: &BuildTracker,
) -> Result<IndexedArea, LoadError> {
    let area = data.area;
    let build = |costs, max_limit| -> Result<Planner, LoadError> {
        let mut options = BuildOptions::new(max_limit);
        options.builder = planning.builder;
        let configured = planning.memory_limit_mb.map(|mb| mb * 1_000_000);
        if let Some(bytes) = configured.or_else(machine::free_memory_bytes) {
            options.memory_limit_bytes = bytes;
        }
        let progress = tracker.next_step();
        Ok(Planner::build(area.network(costs)?, &options, &progress)?)
    };
    let distances = data
        .distances
        .map_or_else(|| area.estimated_distances(), Ok)?;
    let by_distance = build(distances, data.limit_m)?;
    let by_time = data
        .durations
        .map(|durations| build(durations, planning.max_time_limit_s))
        .transpose()?;
    Ok(IndexedArea {
        area: Arc::new(area),
        by_distance,
        by_time,
    })
}
