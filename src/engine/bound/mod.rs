//! Floors under the cost still to come, which let a search drop routes and prove the best one.
//!
//! Each floor is the optimum of an easier problem, in which a route may return to a point once it
//! has forgotten it. A floor stays valid when points are removed or probabilities fall.

mod grid;
mod homeward;
mod memory;
mod relax;
mod shortlist;
mod table;

use super::paths::Paths;
use super::progress::Stage;
use super::task::Wait;
use super::{BuildError, Network, Progress};
use grid::Grid;
pub use homeward::Homeward;
use memory::Memory;
use relax::Effort;
pub use shortlist::Shortlists;
pub use table::Table;

/// The most stops to go for which there is a table. Past that, the cap hardly binds.
const MOST_STOPS_TABLED: usize = 12;
const STOPS_MEMORY_BITS: usize = 4;
const SWEEPS: usize = 4;
const TAILORED_SWEEPS: usize = 3;
const MOST_TAILORED_BITS: usize = 13;

/// A table's size and build time double with each neighbour remembered.
fn memory_bits(points: usize) -> usize {
    match points {
        ..=25 => 10,
        26..=1_500 => 8,
        1_501..=3_000 => 7,
        _ => 6,
    }
}

/// What a floor is computed for.
#[derive(Clone, Copy)]
pub struct Model<'a> {
    pub network: &'a Network,
    pub paths: &'a Paths,
    pub chances: &'a [f64],
    pub wait: Option<Wait<'a>>,
}

impl Model<'_> {
    fn nearest(&self, from: usize) -> impl Iterator<Item = (usize, f64)> {
        self.paths.nearest(self.network, from)
    }

    /// The cost of ending at a point. The wait is optional here, which keeps the cost concave.
    fn ending(&self, point: usize, slack: f64) -> f64 {
        self.wait
            .map_or(slack, |wait| wait.cost(point, slack).min(slack))
    }

    /// The driving that a fare takes in the better parts of town: the scale on which cost bends.
    fn cost_of_a_fare(&self) -> f64 {
        let rate = |point| {
            let near = self.nearest(point).filter(|&(_, leg)| leg > 0.0).take(8);
            near.map(|(to, leg)| leg / self.chances[to])
                .fold(f64::INFINITY, f64::min)
        };
        let mut rates: Vec<f64> = (0..self.network.size()).map(rate).collect();
        let quartile = rates.len() / 4;
        *rates.select_nth_unstable_by(quartile, f64::total_cmp).1
    }

    /// A table for this model alone, made on the calling thread in about `budget` steps,
    /// which are added to `steps`.
    pub fn tailor(&self, limit: f64, budget: u64, steps: &mut u64) -> Option<Table> {
        let grid = Grid::new(self.cost_of_a_fare() / 2.0, 2, limit);
        let per_row = budget / (self.network.size() * grid.levels() * TAILORED_SWEEPS) as u64;
        // A row takes about 16 steps for its moves, and two more for each mask.
        let bits = (per_row.checked_sub(16)? / 2).checked_ilog2()? as usize;
        let memory = Memory::new(self, bits.min(MOST_TAILORED_BITS));
        let spent = std::cell::Cell::new(0);
        let proceed = |more| {
            spent.set(spent.get() + more);
            spent.get() <= 3 * budget
        };
        let table = relax::unlimited(
            self,
            grid,
            memory,
            Effort {
                sweeps: TAILORED_SWEEPS,
                parallel: false,
                proceed: &proceed,
            },
        );
        *steps += spent.get();
        table
    }
}

/// The floors that are prepared once for a network.
pub struct Bounds {
    pub table: Table,
    pub shortlists: Shortlists,
    /// By the number of stops still allowed.
    pub by_stops: Vec<Table>,
}

impl Bounds {
    pub fn new(model: &Model, max_limit: f64, progress: &Progress) -> Result<Self, BuildError> {
        let size = model.network.size();
        let scale = model.cost_of_a_fare();
        let (fine, coarse) = (
            Grid::new(0.4 * scale, 3, max_limit),
            Grid::new(0.8 * scale, 1, max_limit),
        );
        let stops = MOST_STOPS_TABLED.min(size - 1);
        progress.begin(
            Stage::Bound,
            fine.levels() * SWEEPS + coarse.levels() * stops,
        );
        let proceed = |_| {
            progress.advance(1);
            !progress.is_cancelled()
        };
        let effort = Effort {
            sweeps: SWEEPS,
            parallel: true,
            proceed: &proceed,
        };
        let table = relax::unlimited(model, fine, Memory::new(model, memory_bits(size)), effort)
            .ok_or(BuildError::Cancelled)?;
        let by_stops = relax::by_stops(
            model,
            coarse,
            &Memory::new(model, STOPS_MEMORY_BITS),
            stops,
            effort,
        )
        .ok_or(BuildError::Cancelled)?;
        Ok(Self {
            shortlists: Shortlists::new(model, &table),
            table,
            by_stops,
        })
    }
}
