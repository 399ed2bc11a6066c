//! Adds up the memory of all the planners of a dataset, and decides whether to build them.

use super::area::AreaData;
use super::budget::Shortage;
use super::dataset::Dataset;
use super::error::LoadError;
use super::streets::StreetPoints;
use crate::engine::{BuildError, BuildOptions, Builder, CostMatrix, Footprint};
use crate::service::runtime::machine;
use crate::streets::Metric;

/// A way of building that fits.
pub struct MemoryPlan {
    /// What each planner is built with, but for its limit.
    pub options: BuildOptions,
    /// The most areas to build at once.
    pub lanes: usize,
    /// The bytes that the snapshot will hold.
    pub kept: u64,
    /// The most bytes that the build adds to what has been read, and the tables among them.
    added: u64,
    tables: u64,
}

impl MemoryPlan {
    pub fn new(dataset: &Dataset) -> Result<Self, LoadError> {
        let mut options = BuildOptions::new(0.0);
        options.builder = dataset.catalog.planning.builder;
        // Where a limit is known, it is held against the sum. Else the engine's own stands.
        if dataset.budget.room() < u64::MAX {
            options.memory_limit_bytes = u64::MAX;
        }
        let mut plan = Self::add_up(dataset, options.clone())?;
        if options.builder == Builder::Auto && plan.fits(dataset, 0).is_err() {
            // The short-memory method does without BP-Growth's scratch space.
            options.memory_limit_bytes = 0;
            plan = Self::add_up(dataset, options)?;
        }
        plan.fits(dataset, 0)?;
        Ok(plan)
    }

    /// Checks that it fits beside `other` bytes.
    pub fn fits(&self, dataset: &Dataset, other: u64) -> Result<(), Shortage> {
        dataset.budget.require(self.added + other, self.tables)
    }

    fn add_up(dataset: &Dataset, options: BuildOptions) -> Result<Self, BuildError> {
        // Side by side, areas use the cores better than one build does. Forced BP-Growth may need
        // all the memory, so it takes them in turn.
        let lanes = match options.builder {
            Builder::Auto => machine::cores(),
            Builder::BpGrowth => 1,
        };
        let (mut matrices, mut tables, mut scratch) = (0, 0, Vec::new());
        for data in &dataset.areas {
            let planners = footprints(data, &options)?;
            // The matrices that were read are in the budget already.
            let given = [&data.distances, &data.durations];
            let made = planners.iter().zip(given).filter(|it| it.1.is_none());
            matrices += made.map(|it| it.0.matrix).sum::<u64>();
            tables += planners.iter().map(|it| it.tables).sum::<u64>();
            let searches = data
                .area
                .streets
                .as_ref()
                .map_or(0, StreetPoints::matrix_scratch);
            scratch.push(planners[0].scratch.max(searches));
        }
        scratch.sort_unstable();
        Ok(Self {
            options,
            lanes,
            kept: dataset.budget.taken + matrices + tables,
            added: matrices + tables + scratch.iter().rev().take(lanes).sum::<u64>(),
            tables,
        })
    }
}

/// That of the planner in metres, then that of any planner in seconds.
fn footprints(data: &AreaData, options: &BuildOptions) -> Result<Vec<Footprint>, BuildError> {
    let area = &data.area;
    let chances: Vec<_> = area.points.iter().map(|it| it.probability.get()).collect();
    let footprint = |(costs, metric, max_limit): (Option<&CostMatrix>, Metric, f64)| {
        let leg = |from: usize, to: usize| match costs {
            Some(costs) => costs.get(from, to),
            None => Some(area.estimated_leg(metric, from, to)),
        };
        let mut options = options.clone();
        options.max_limit = max_limit;
        Footprint::of(&chances, area.has_wait_probabilities, leg, &options)
    };
    let by_time = data
        .limit_s
        .map(|limit| (data.durations.as_ref(), Metric::Time, limit));
    let by_distance = (data.distances.as_ref(), Metric::Distance, data.limit_m);
    std::iter::once(by_distance)
        .chain(by_time)
        .map(footprint)
        .collect()
}
