//! The memory of each planner of a dataset, and how many of them may be loaded at once.

use std::cmp::Reverse;

use rayon::prelude::*;

use super::area::AreaData;
use super::budget::{Budget, Shortage};
use super::dataset::Dataset;
use super::error::LoadError;
use super::streets::StreetPoints;
use crate::engine::{BuildError, BuildOptions, Builder, Footprint};
use crate::service::request::objective::Objective;
use crate::streets::Metric;

/// The current area and the next are always loaded.
pub const PINNED_AREAS: usize = 2;
/// Planners that take no more than this together are built so quickly that none is put off.
const SMALL_BYTES: u64 = 100_000_000;

/// A way of building that fits.
pub struct MemoryPlan {
    /// For each area in turn, its planner in metres and then any in seconds.
    pub planners: Vec<PlannerPlan>,
    /// The bytes of planners beyond which those that are not pinned are dropped.
    pub limit: u64,
    /// Whether all planners are built at the start, and none is ever dropped.
    pub is_small: bool,
    /// With the files counted as taken.
    pub budget: Budget,
    /// The bytes of the pinned areas and of one more planner, at worst. These may exceed `limit`.
    minimum: u64,
    /// The most that one planner's build holds only while it runs.
    scratch: u64,
}

pub struct PlannerPlan {
    pub area: usize,
    pub metric: Metric,
    pub options: BuildOptions,
    pub footprint: Footprint,
}

/// What a request needs: a planner, by its place in the plan, and perhaps its bounds for waiting.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Need {
    pub slot: usize,
    pub waiting: bool,
}

impl MemoryPlan {
    /// Fails unless every request could be answered, once any old index is gone.
    pub fn new(dataset: &Dataset) -> Result<Self, LoadError> {
        let mut options = BuildOptions::new(0.0);
        options.builder = dataset.catalog.planning.builder;
        // Where a limit is known, it is held against the sum. Else the engine's own stands.
        if dataset.budget.room() < u64::MAX {
            options.memory_limit_bytes = u64::MAX;
        }
        let mut plan = Self::add_up(dataset, &options)?;
        let grows = plan.planners.iter().any(|it| it.footprint.scratch > 0);
        if options.builder == Builder::Auto && grows && plan.fits(plan.largest_start(), 0).is_err()
        {
            // The short-memory method does without BP-Growth's scratch space.
            options.memory_limit_bytes = 0;
            plan = Self::add_up(dataset, &options)?;
        }
        let alone = plan.budget.alone();
        alone.require(plan.minimum + plan.scratch, plan.minimum)?;
        Ok(plan)
    }

    fn add_up(dataset: &Dataset, options: &BuildOptions) -> Result<Self, BuildError> {
        let of_area = |(area, data)| planners_of(area, data, options);
        let areas = dataset.areas.par_iter().enumerate().map(of_area);
        let mut areas: Vec<_> = areas.collect::<Result<_, _>>()?;
        let streets = dataset.areas.iter().flat_map(|it| &it.area.streets);
        let growth = areas.iter().flatten().map(|it| it.footprint.scratch);
        let scratch = streets.map(StreetPoints::matrix_scratch).chain(growth);
        let scratch = scratch.max().unwrap_or(0);

        let whole = |planner: &PlannerPlan| planner.footprint.kept(true);
        areas.sort_by_key(|area| Reverse(area.iter().map(whole).sum::<u64>()));
        let (largest, others) = areas.split_at(PINNED_AREAS.min(areas.len()));
        let one_more = others.iter().flatten().map(whole).max().unwrap_or(0);
        let minimum = largest.iter().flatten().map(whole).sum::<u64>() + one_more;
        let mut planners: Vec<_> = areas.into_iter().flatten().collect();
        planners.sort_by_key(|planner| planner.area);

        // The other half is for a rebuild.
        let half = dataset
            .budget
            .alone()
            .available(u64::MAX)
            .0
            .saturating_sub(scratch)
            / 2;
        let limit = half.min(dataset.catalog.planning.period_cache_mb * 1_000_000);
        let total: u64 = planners.iter().map(whole).sum();
        Ok(Self {
            planners,
            limit,
            is_small: total <= SMALL_BYTES.min(limit.max(minimum)),
            budget: dataset.budget,
            minimum,
            scratch,
        })
    }

    /// Where time is distance ÷ speed, the planner in metres serves every objective.
    pub fn need(&self, area: usize, objective: Objective) -> Need {
        let first_of = |area| self.planners.partition_point(|it| it.area < area);
        let slot = match objective {
            Objective::Distance => first_of(area),
            Objective::Time | Objective::Wait => first_of(area + 1) - 1,
        };
        let waiting = objective == Objective::Wait && self.planners[slot].footprint.waiting > 0;
        Need { slot, waiting }
    }

    /// All that any request could need.
    pub fn everything(&self) -> Vec<Need> {
        let areas = self.planners.last().map_or(0, |last| last.area + 1);
        let of_area = |area| [Objective::Wait, Objective::Distance].map(|it| self.need(area, it));
        let mut needs: Vec<_> = (0..areas).flat_map(of_area).collect();
        needs.dedup_by_key(|need| need.slot);
        needs
    }

    /// What these take together.
    pub fn bytes(&self, needs: &[Need]) -> u64 {
        let bytes = |(slot, planner): (usize, &PlannerPlan)| {
            let needs = needs.iter().filter(|need| need.slot == slot);
            needs.map(|it| planner.footprint.kept(it.waiting)).max()
        };
        self.planners.iter().enumerate().filter_map(bytes).sum()
    }

    /// Checks that planners of `bytes` can be built beside the serving index and `other` bytes.
    pub fn fits(&self, bytes: u64, other: u64) -> Result<(), Shortage> {
        self.budget.require(bytes + self.scratch + other, bytes)
    }

    /// Checks that the same data could be built again while this one is as large as it may get.
    pub fn fits_twice(&self) -> Result<(), Shortage> {
        let most = (self.bytes(&self.everything())).min(self.limit.max(self.minimum));
        self.fits(self.largest_start(), self.budget.taken + most)
    }

    /// The most that must be built before a swap.
    fn largest_start(&self) -> u64 {
        let everything = self.everything();
        if self.is_small {
            return self.bytes(&everything);
        }
        let area = |need: &Need| self.planners[need.slot].area;
        let areas = everything.chunk_by(|a, b| area(a) == area(b));
        areas.map(|needs| self.bytes(needs)).max().unwrap_or(0)
    }
}

fn planners_of(
    area: usize,
    data: &AreaData,
    options: &BuildOptions,
) -> Result<Vec<PlannerPlan>, BuildError> {
    let points = data.area.points.iter();
    let chances: Vec<_> = points.map(|it| it.probability.get()).collect();
    let planner = |(metric, max_limit)| {
        let given = data.given(metric);
        let leg = |from: usize, to: usize| match given {
            Some(costs) => costs.get(from, to),
            None => Some(data.area.estimated_leg(metric, from, to)),
        };
        let mut options = options.clone();
        options.max_limit = max_limit;
        let serves_waiting = metric == Metric::Time || data.limit_s.is_none();
        let waits = serves_waiting && data.area.has_wait_probabilities;
        let mut footprint = Footprint::of(&chances, waits, leg, &options)?;
        if given.is_some() {
            // It is in the budget already, and the planner shares it.
            footprint.matrix = 0;
        }
        Ok(PlannerPlan {
            area,
            metric,
            options,
            footprint,
        })
    };
    let by_time = data.limit_s.map(|limit| (Metric::Time, limit));
    let by_distance = std::iter::once((Metric::Distance, data.limit_m));
    by_distance.chain(by_time).map(planner).collect()
}
