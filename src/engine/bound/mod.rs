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
mod tailor;
#[cfg(test)]
mod tests;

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

    /// A short leg: the median leg from a point to its nearest neighbour elsewhere.
    fn short_leg(&self) -> f64 {
        let nearest = |point| {
            self.nearest(point)
                .map(|(_, leg)| leg)
                .find(|&leg| leg > 0.0)
        };
        let mut legs: Vec<f64> = (0..self.network.size()).filter_map(nearest).collect();
        legs.sort_unstable_by(f64::total_cmp);
        legs.get(legs.len() / 2).copied().unwrap_or(f64::INFINITY)
    }

    /// The slack over which a grid keeps its finest step. Sweeps settle quickly while steps are
    /// no longer than legs, and the cost bends little over a part of the driving that a fare takes.
    fn grid_span(&self) -> f64 {
        let rate = |point| {
            let near = self.nearest(point).filter(|&(_, leg)| leg > 0.0).take(8);
            near.map(|(to, leg)| leg / self.chances[to])
                .fold(f64::INFINITY, f64::min)
        };
        let mut rates: Vec<f64> = (0..self.network.size()).map(rate).collect();
        let quartile = rates.len() / 4;
        let fare = *rates.select_nth_unstable_by(quartile, f64::total_cmp).1;
        (0.4 * fare).min(8.0 * self.short_leg())
    }
}

pub struct Tables {
    /// For routes of any number of stops.
    pub unlimited: Table,
    /// By the number of stops still allowed.
    pub by_stops: Vec<Table>,
}

/// The floors that are prepared once for a network.
pub struct Bounds {
    pub tables: Tables,
    pub shortlists: Shortlists,
}

impl Bounds {
    pub fn new(model: &Model, max_limit: f64, progress: &Progress) -> Result<Self, BuildError> {
        let size = model.network.size();
        let span = model.grid_span();
        let (fine, coarse) = (
            Grid::new(span, 3, max_limit),
            Grid::new(2.0 * span, 1, max_limit),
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
            tables: Tables {
                unlimited: table,
                by_stops,
            },
        })
    }
}
