//! Floors (lower bounds) under the cost still to come, which let a search drop routes and prove the
//! best one.
//!
//! Each floor is the optimum of an easier `problem`, in which a route may return to a point once its
//! `memory` has lost it. A floor stays valid when points are removed or probabilities fall. `relax`
//! fills a `table` over a `grid` of slacks, once for each network; `per_query`, `destination` and
//! `tolls` make tighter ones for a single query.

mod destination;
mod grid;
mod memory;
mod per_query;
mod problem;
mod relax;
mod shortlist;
mod table;
#[cfg(test)]
mod tests;
mod tolls;

use crate::engine::build::BuildError;
use crate::engine::progress::{Progress, Stage};
pub use destination::DestinationBound;
use grid::Grid;
use memory::Memory;
pub use problem::{Model, TELLING_NEIGHBOURS, grid_span};
use relax::Effort;
pub use shortlist::Shortlists;
pub use table::{BoundTable, BoundTables};
pub use tolls::Tolls;

/// The most stops to go for which there is a table. Past that, the cap hardly binds.
const MOST_STOPS_TABLED: usize = 12;
const STOPS_MEMORY_BITS: usize = 4;
const SWEEPS: usize = 4;
/// On streets a grid step is many legs long, and a sweep is cheap.
const SWEEPS_ON_STREETS: usize = 10;

/// A table's size and build time double with each neighbour remembered.
fn memory_bits(points: usize) -> usize {
    match points {
        ..=25 => 10,
        26..=1_500 => 8,
        1_501..=3_000 => 7,
        _ => 6,
    }
}

/// The grids for any number of stops, and by stops.
fn grids(span: f64, max_limit: f64) -> (Grid, Grid) {
    (
        Grid::new(span, 3, max_limit),
        Grid::new(2.0 * span, 1, max_limit),
    )
}

/// The floors that are prepared once for a network.
pub struct Bounds {
    pub tables: BoundTables,
    pub shortlists: Shortlists,
}

impl Bounds {
    /// The most bytes that [`new`](Self::new) takes for a model with this grid span.
    pub fn bytes(size: usize, span: f64, max_limit: f64) -> u64 {
        let (fine, coarse) = grids(span, max_limit);
        // A floor for each mask, and the copy for an empty memory in a list that grows by doubling.
        let row = |bits: usize| size_of::<f32>() * ((1 << bits.min(size - 1)) + 2);
        let by_stops = (MOST_STOPS_TABLED + 1).min(size) * coarse.levels() * row(STOPS_MEMORY_BITS);
        // A sweep holds one level twice.
        let unlimited = (fine.levels() + 1) * row(memory_bits(size));
        let shortlists = fine.levels() * Shortlists::bytes_per_list(size);
        size as u64 * (unlimited + by_stops + shortlists) as u64
    }

    pub fn new(model: &Model, max_limit: f64, progress: &Progress) -> Result<Self, BuildError> {
        let model = &model.closed();
        let size = model.network.size();
        let (fine, coarse) = grids(model.grid_span(), max_limit);
        let stops = MOST_STOPS_TABLED.min(size - 1);
        let sweeps = model.paths.streets().map_or(SWEEPS, |_| SWEEPS_ON_STREETS);
        progress.begin(
            Stage::Bound,
            fine.levels() * sweeps + coarse.levels() * stops,
        );
        let proceed = |_| {
            progress.advance(1);
            !progress.is_cancelled()
        };
        let effort = Effort {
            sweeps,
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
            tables: BoundTables {
                unlimited: table,
                by_stops,
            },
        })
    }
}
