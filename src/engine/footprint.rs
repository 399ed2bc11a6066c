//! The memory that one planner will take, known before any of it is taken.

use super::build::{BuildError, BuildOptions, Builder, Method};
use super::model::network::is_cost;
use super::model::paths::MOST_POINTS_PREPARED;
use super::solver::bound::{Bounds, TELLING_NEIGHBOURS, grid_span};
use super::solver::growth;

/// Up to this size BP-Growth takes a fraction of a second.
const MOST_POINTS_GROWN: usize = 20;
/// The points whose neighbours are looked at. The tables grow only with the logarithm of the result.
const SAMPLED_POINTS: usize = 256;
/// For each pair of points: its place in the order of nearness, and its shortest path.
const PATH_BYTES: u64 = 10;
/// Where all paths are prepared: its leg and place in the closure, and its waypoint.
const CLOSURE_BYTES: u64 = 12;
/// An allowance for each point's envelope, as filling grows it.
const ENVELOPE_BYTES: u64 = 8_000;
/// An allowance for BP-Growth's jobs and survivors.
const SURVIVOR_BYTES: u64 = 4_000_000;

/// In bytes, and rather too many than too few.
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

    /// For one or more points with these chances. It asks `leg` about a sample of the rows, so the
    /// matrix need not exist yet. Fails where the build would refuse its options.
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
            if legs.len() > TELLING_NEIGHBOURS {
                legs.select_nth_unstable_by_key(TELLING_NEIGHBOURS, order);
                legs.truncate(TELLING_NEIGHBOURS);
            }
            legs.sort_unstable_by_key(order);
            legs.to_vec()
        };
        let sample = (0..size).step_by(size.div_ceil(SAMPLED_POINTS));
        let rows: Vec<_> = sample.map(neighbours).collect();
        let span = grid_span(0..rows.len(), |row| rows[row].iter().copied(), chances);
        let bounds = Bounds::bytes(size, span, options.max_limit);
        let points = size as u64;
        let pair = PATH_BYTES + u64::from(size <= MOST_POINTS_PREPARED) * CLOSURE_BYTES;
        let tables = bounds + points * (points * pair + ENVELOPE_BYTES);
        let growth = grows(size, options)?.then(|| growth::memory_needed(size));
        Ok(Self {
            matrix: Self::of_matrix(size),
            // The allocator leaves gaps.
            tables: tables + tables / 10,
            waiting: (bounds + bounds / 10) * u64::from(has_wait_probabilities),
            method: growth.map_or(Method::ShortMemory, |_| Method::BpGrowth),
            scratch: growth
                .flatten()
                .map_or(0, |bytes| bytes + bytes / 50 + SURVIVOR_BYTES.min(bytes)),
        })
    }
}

/// Whether a build runs full BP-Growth.
pub(super) fn grows(points: usize, options: &BuildOptions) -> Result<bool, BuildError> {
    let fits = growth::fits(points, options.memory_limit_bytes);
    match options.builder {
        Builder::Auto => Ok(points <= MOST_POINTS_GROWN && fits.is_ok()),
        Builder::BpGrowth => fits.map(|()| true),
    }
}
