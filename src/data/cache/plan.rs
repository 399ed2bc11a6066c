//! The memory of each planner of a dataset, and how many of them may be loaded at once.

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use crate::data::catalog::Catalog;
use crate::data::dataset::Dataset;
use crate::data::error::LoadError;
use crate::dispatch::{Amount, Objective, PointSet, Units};
use crate::engine::{BuildError, BuildOptions, Builder, Footprint, Method};
use crate::legs::LegSource;
use crate::memory::{MemoryLimit, Shortage};
use crate::streets::{self, Metric};

/// The current set of points and the next are always loaded.
pub const PINNED_SETS: usize = 2;
/// Planners that take no more than this together are built so quickly that none is put off.
const SMALL_BYTES: u64 = 100_000_000;

/// A way of building that fits in memory.
pub struct CachePlan {
    /// For each set of points in turn, its planner in metres and then any in seconds.
    pub planners: Vec<PlannerSpec>,
    /// Beyond so many bytes of planners, those that are not pinned are dropped.
    pub limit: u64,
    /// Whether all planners are built at the start, and none is ever dropped.
    pub is_small: bool,
    /// The files are counted as taken.
    pub memory: MemoryLimit,
    /// The bytes of the pinned sets and of one more planner, at worst. These may exceed `limit`.
    minimum: u64,
    /// The most that one planner's build holds only while it runs.
    scratch: u64,
}

/// What one planner is built from, and what it will take.
pub struct PlannerSpec {
    pub set: usize,
    pub points: Arc<PointSet>,
    pub metric: Metric,
    pub options: BuildOptions,
    pub footprint: Footprint,
}

/// Names a planner by its place in the plan, and says whether its bounds for waiting are needed.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PlannerKey {
    pub slot: usize,
    pub waiting: bool,
}

impl CachePlan {
    /// Fails unless every request could be answered, once any old index is gone.
    pub fn new(dataset: &Dataset) -> Result<Self, LoadError> {
        let mut options = BuildOptions::new(0.0);
        options.builder = dataset.catalog.planning.builder;
        // A known limit is held against the sum of all planners. Otherwise the engine's own stands.
        if dataset.memory.budget().bytes < u64::MAX {
            options.memory_limit_bytes = u64::MAX;
        }
        let mut plan = Self::add_up(dataset, &options)?;
        let runs_bp_growth = plan.planners.iter().any(|spec| spec.footprint.scratch > 0);
        if options.builder == Builder::Auto
            && runs_bp_growth
            && plan.fits(plan.largest_start()).is_err()
        {
            // The short-memory method does without BP-Growth's scratch space.
            options.memory_limit_bytes = 0;
            plan = Self::add_up(dataset, &options)?;
        }
        (plan.memory.after_swap()).require(plan.minimum + plan.scratch, plan.minimum)?;
        Ok(plan)
    }

    fn add_up(dataset: &Dataset, options: &BuildOptions) -> Result<Self, BuildError> {
        let catalog = &dataset.catalog;
        let sets = (0..catalog.set_count()).into_par_iter();
        let sets = sets.map(|set| PlannerSpec::all_of(catalog, set, options));
        let mut sets: Vec<_> = sets.collect::<Result<_, _>>()?;
        let scratch = sets.iter().flatten().map(PlannerSpec::scratch_bytes);
        let scratch = scratch.max().unwrap_or(0);

        let bytes = |spec: &PlannerSpec| spec.footprint.kept(true);
        sets.sort_by_key(|specs| Reverse(specs.iter().map(bytes).sum::<u64>()));
        let (largest, others) = sets.split_at(PINNED_SETS.min(sets.len()));
        let one_more = others.iter().flatten().map(bytes).max().unwrap_or(0);
        let minimum = largest.iter().flatten().map(bytes).sum::<u64>() + one_more;
        let mut planners: Vec<_> = sets.into_iter().flatten().collect();
        planners.sort_by_key(|spec| spec.set);

        // Half of the memory is left for a rebuild.
        let (available, _) = dataset.memory.after_swap().available_reusing(u64::MAX);
        let half = available.saturating_sub(scratch) / 2;
        let limit = half.min(catalog.planning.period_cache_mb * 1_000_000);
        let total: u64 = planners.iter().map(bytes).sum();
        Ok(Self {
            planners,
            limit,
            is_small: total <= SMALL_BYTES.min(limit.max(minimum)),
            memory: dataset.memory,
            minimum,
            scratch,
        })
    }

    /// Where time is distance ÷ speed, the planner in metres serves every objective.
    pub fn key(&self, set: usize, objective: Objective) -> PlannerKey {
        let slots = self.slots_of(set);
        let slot = match objective {
            Objective::Distance => slots.start,
            Objective::Time | Objective::Wait => slots.end - 1,
        };
        let waiting = objective == Objective::Wait && self.planners[slot].footprint.waiting > 0;
        PlannerKey { slot, waiting }
    }

    fn slots_of(&self, set: usize) -> Range<usize> {
        let first_of = |set| self.planners.partition_point(|spec| spec.set < set);
        first_of(set)..first_of(set + 1)
    }

    /// Returns the slots of the set that this slot belongs to.
    pub fn siblings(&self, slot: usize) -> Range<usize> {
        self.slots_of(self.planners[slot].set)
    }

    /// Counts the stages that the builds of these planners report.
    pub fn stages(&self, keys: &[PlannerKey]) -> usize {
        let stages = |(slot, spec): (usize, &PlannerSpec)| {
            let keys = keys.iter().filter(|key| key.slot == slot);
            let waits = keys.map(|key| key.waiting).max()?;
            let has_matrix = spec.points.legs.source(spec.metric) == LegSource::Streets;
            let has_growth = spec.footprint.method == Method::BpGrowth;
            Some(usize::from(has_matrix) + usize::from(has_growth) + 1 + usize::from(waits))
        };
        self.planners.iter().enumerate().filter_map(stages).sum()
    }

    /// All that any request could need.
    pub fn all_keys(&self) -> Vec<PlannerKey> {
        let sets = self.planners.last().map_or(0, |last| last.set + 1);
        let of_set = |set| {
            [
                self.key(set, Objective::Wait),
                self.key(set, Objective::Distance),
            ]
        };
        let mut keys: Vec<_> = (0..sets).flat_map(of_set).collect();
        keys.dedup_by_key(|key| key.slot);
        keys
    }

    /// What these planners take together.
    pub fn bytes(&self, keys: &[PlannerKey]) -> u64 {
        let bytes = |(slot, spec): (usize, &PlannerSpec)| {
            let keys = keys.iter().filter(|key| key.slot == slot);
            keys.map(|key| spec.footprint.kept(key.waiting)).max()
        };
        self.planners.iter().enumerate().filter_map(bytes).sum()
    }

    /// Checks that planners of `bytes` can be built beside the serving index.
    pub fn fits(&self, bytes: u64) -> Result<(), Shortage> {
        self.memory.require(bytes + self.scratch, bytes)
    }

    /// Checks that the same data could be built again while this one is as large as it may get.
    pub fn fits_twice(&self) -> Result<(), Shortage> {
        let planners = (self.bytes(&self.all_keys())).min(self.limit.max(self.minimum));
        let old = self.memory.taken() + planners;
        let new = self.largest_start();
        self.memory.require(old + new + self.scratch, new)
    }

    /// The most bytes that must be built before a swap.
    fn largest_start(&self) -> u64 {
        let keys = self.all_keys();
        if self.is_small {
            return self.bytes(&keys);
        }
        let set = |key: &PlannerKey| self.planners[key.slot].set;
        let sets = keys.chunk_by(|a, b| set(a) == set(b));
        sets.map(|keys| self.bytes(keys)).max().unwrap_or(0)
    }
}

impl PlannerSpec {
    /// The planner in metres of one set of points, and its planner in seconds if it needs one.
    fn all_of(catalog: &Catalog, set: usize, base: &BuildOptions) -> Result<Vec<Self>, BuildError> {
        let Some(points) = catalog.sharing(set).next() else {
            return Ok(Vec::new());
        };
        let max_distance_m = catalog.planning.max_distance_limit_m;
        let max_time = Amount::Seconds(catalog.planning.max_time_limit_s);
        let time_costs = (catalog.sharing(set))
            .map(|period| Units::new(&period.legs, Objective::Time).limit_cost(max_time));
        let max_time_cost = time_costs.fold(0.0, f64::max);
        let chances = points.points.iter().map(|point| point.probability.get());
        let chances: Vec<_> = chances.collect();
        let spec = |metric, max_limit, serves_waiting: bool| {
            let mut options = base.clone();
            options.max_limit = max_limit;
            let waits = serves_waiting && points.has_wait_probabilities;
            let leg = |from, to| points.legs.rough_cell(metric, from, to);
            let mut footprint = Footprint::of(&chances, waits, leg, &options)?;
            if points.legs.given_matrix(metric).is_some() {
                // The planner shares that matrix, which was counted when it was read.
                footprint.matrix = 0;
            }
            Ok::<_, BuildError>(Self {
                set,
                points: Arc::clone(points),
                metric,
                options,
                footprint,
            })
        };
        Ok(if points.legs.has_durations() {
            vec![
                spec(Metric::Distance, max_distance_m, false)?,
                spec(Metric::Time, max_time_cost, true)?,
            ]
        } else {
            vec![spec(
                Metric::Distance,
                max_distance_m.max(max_time_cost),
                true,
            )?]
        })
    }

    /// The most that its build holds only while it runs.
    fn scratch_bytes(&self) -> u64 {
        let for_matrix = self.points.legs.street_map().map_or(0, |map| {
            streets::matrix_bytes(map.topology(), self.points.points.len())
        });
        for_matrix.max(self.footprint.scratch)
    }
}
