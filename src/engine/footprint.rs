//! Estimates the memory that a planner will take, before it is built.

use super::build::{BuildError, BuildOptions, Builder, Method};
use super::model::network::is_cost;
use super::model::paths::MAX_POINTS_ALL_PAIRS;
use super::solver::bound::{Bounds, GRID_NEIGHBOURS, grid_span};
use super::solver::growth;

/// Up to this size BP-Growth takes a fraction of a second.
const MAX_POINTS_AUTO_GROWTH: usize = 20;
/// How many rows of the matrix are sampled. Table sizes depend only weakly on the result.
const SAMPLED_POINTS: usize = 256;
/// Each pair of points has an entry in the nearest-neighbour order and a shortest path.
const PATH_BYTES: u64 = 10;
/// With all-pairs paths, each pair also has a leg and an order in the closure, and a waypoint.
const CLOSURE_BYTES: u64 = 12;
/// An allowance for each point's envelope, as filling grows it.
const ENVELOPE_BYTES: u64 = 8_000;
/// An allowance for BP-Growth's jobs and survivors.
const SURVIVOR_BYTES: u64 = 4_000_000;

/// The memory of one planner in bytes. The figures err on the high side.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Footprint {
    /// The network's legs.
    pub matrix: u64,
    /// The bounds for waiting.
    pub waiting: u64,
    /// All else that the planner keeps, with what queries and filling add to it later.
    pub tables: u64,
    /// Held only during the build.
    pub scratch: u64,
    /// The method that these figures are for.
    pub method: Method,
}

impl Footprint {
    pub fn of_matrix(points: usize) -> u64 {
        (points * points * size_of::<f64>()) as u64
    }

    /// What the planner keeps, with or without its bounds for waiting.
    pub fn kept(&self, waiting: bool) -> u64 {
        self.matrix + self.tables + u64::from(waiting) * self.waiting
    }

    /// Estimates a planner for one or more points. It asks `leg` about a sample of the rows, so the
    /// matrix need not exist yet. It fails where the build would refuse the options.
    pub fn of(
        chances: &[f64],
        has_wait_probabilities: bool,
        leg: impl Fn(usize, usize) -> Option<f64>,
        options: &BuildOptions,
    ) -> Result<Self, BuildError> {
        if !is_cost(options.max_limit) {
            return Err(BuildError::MaxLimit(options.max_limit));
        }
        let size = chances.len();
        let neighbours = |from| {
            let legs = (0..size)
                .filter(|&to| to != from)
                .filter_map(|to| Some((to, leg(from, to)?)));
            let mut legs: Vec<_> = legs.filter(|&(_, leg)| leg > 0.0).collect();
            let order = |&(to, leg): &(usize, f64)| (leg.to_bits(), to);
            if legs.len() > GRID_NEIGHBOURS {
                legs.select_nth_unstable_by_key(GRID_NEIGHBOURS, order);
                legs.truncate(GRID_NEIGHBOURS);
            }
            legs.sort_unstable_by_key(order);
            legs.to_vec()
        };
        let sample = (0..size).step_by(size.div_ceil(SAMPLED_POINTS));
        let rows: Vec<_> = sample.map(neighbours).collect();
        let span = grid_span(0..rows.len(), |row| rows[row].iter().copied(), chances);
        let bounds = Bounds::bytes(size, span, options.max_limit);
        let points = size as u64;
        let has_closure = size <= MAX_POINTS_ALL_PAIRS;
        let pair_bytes = PATH_BYTES + u64::from(has_closure) * CLOSURE_BYTES;
        let tables = bounds + points * (points * pair_bytes + ENVELOPE_BYTES);
        let (method, growth) = if uses_bp_growth(size, options)? {
            (Method::BpGrowth, growth::memory_needed(size).unwrap_or(0))
        } else {
            (Method::ShortMemory, 0)
        };
        Ok(Self {
            matrix: Self::of_matrix(size),
            // A tenth is added for the gaps that the allocator leaves.
            tables: tables + tables / 10,
            waiting: (bounds + bounds / 10) * u64::from(has_wait_probabilities),
            method,
            scratch: growth + growth / 50 + SURVIVOR_BYTES.min(growth),
        })
    }
}

pub(super) fn uses_bp_growth(points: usize, options: &BuildOptions) -> Result<bool, BuildError> {
    let fits = growth::fits(points, options.memory_limit_bytes);
    match options.builder {
        Builder::Auto => Ok(points <= MAX_POINTS_AUTO_GROWTH && fits.is_ok()),
        Builder::BpGrowth => fits.map(|()| true),
    }
}
