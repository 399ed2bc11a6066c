//! Lower bounds on the cost still to come, which let a search drop routes and prove the best one.
//!
//! Each bound is the optimum of a relaxed `problem`, in which a route may visit a point again. It
//! stays valid when points are removed or probabilities fall.
//!
//! - `relax` solves the ng-route relaxation (see `ng_sets`) once for each network. It fills a
//!   `table` over a `grid` of slacks, from which `successors` ranks each point's next stops.
//! - `per_query`, `destination` and `lagrangian` make tighter bounds for a single query.

mod destination;
mod grid;
mod lagrangian;
mod ng_sets;
mod per_query;
mod problem;
mod relax;
mod successors;
mod table;
#[cfg(test)]
mod tests;

use crate::engine::build::BuildError;
use crate::engine::progress::{Progress, Stage};
pub use destination::DestinationBound;
use grid::Grid;
pub use lagrangian::LagrangianBound;
use ng_sets::NgSets;
pub use problem::{GRID_NEIGHBOURS, RelaxedProblem, grid_span};
use relax::FillOptions;
pub use successors::SuccessorLists;
pub use table::{BoundTable, BoundTables};

/// The most stops to go for which there is a table. Past that, the cap hardly binds.
const MAX_STOPS_TABLED: usize = 12;
const BY_STOPS_NG_SET_SIZE: usize = 4;
const SWEEPS: usize = 4;
/// On streets a grid step is many legs long, and a sweep is cheap.
const SWEEPS_ON_STREETS: usize = 10;

/// A table's size and build time double with each neighbour remembered.
fn ng_set_size(points: usize) -> usize {
    match points {
        ..=25 => 10,
        26..=1_500 => 8,
        1_501..=3_000 => 7,
        _ => 6,
    }
}

/// Returns a fine grid for the table of unlimited stops, and a coarse one for the tables by stops.
fn grids(span: f64, max_limit: f64) -> (Grid, Grid) {
    let fine = Grid::new(span, 3, max_limit);
    let coarse = Grid::new(2.0 * span, 1, max_limit);
    (fine, coarse)
}

/// The lower bounds that are prepared once for a network.
pub struct Bounds {
    pub tables: BoundTables,
    pub successors: SuccessorLists,
}

impl Bounds {
    /// The most bytes that [`new`](Self::new) takes for a problem with this grid span.
    pub fn bytes(size: usize, span: f64, max_limit: f64) -> u64 {
        let (fine, coarse) = grids(span, max_limit);
        // A row has a bound for each mask. Its copy in `unmasked` may take twice its size.
        let row = |bits: usize| size_of::<f32>() * ((1 << bits.min(size - 1)) + 2);
        let by_stops =
            (MAX_STOPS_TABLED + 1).min(size) * coarse.levels() * row(BY_STOPS_NG_SET_SIZE);
        // A sweep holds one level twice.
        let unlimited = (fine.levels() + 1) * row(ng_set_size(size));
        let successors = fine.levels() * SuccessorLists::bytes_per_list(size);
        size as u64 * (unlimited + by_stops + successors) as u64
    }

    pub fn new(
        problem: &RelaxedProblem,
        max_limit: f64,
        progress: &Progress,
    ) -> Result<Self, BuildError> {
        let problem = &problem.in_closure();
        let size = problem.network.size();
        let (fine, coarse) = grids(problem.grid_span(), max_limit);
        let stops = MAX_STOPS_TABLED.min(size - 1);
        let sweeps = problem
            .paths
            .streets()
            .map_or(SWEEPS, |_| SWEEPS_ON_STREETS);
        let total_sweeps = fine.levels() * sweeps + coarse.levels() * stops;
        progress.begin(Stage::Bound, total_sweeps);
        let proceed = |_| {
            progress.advance(1);
            !progress.is_cancelled()
        };
        let options = FillOptions {
            sweeps,
            parallel: true,
            proceed: &proceed,
        };
        let ng_sets = NgSets::new(problem, ng_set_size(size));
        let unlimited =
            relax::unlimited(problem, fine, ng_sets, options).ok_or(BuildError::Cancelled)?;
        let ng_sets = NgSets::new(problem, BY_STOPS_NG_SET_SIZE);
        let by_stops = relax::by_stops(problem, coarse, &ng_sets, stops, options)
            .ok_or(BuildError::Cancelled)?;
        Ok(Self {
            successors: SuccessorLists::new(problem, &unlimited),
            tables: BoundTables {
                unlimited,
                by_stops,
            },
        })
    }
}
