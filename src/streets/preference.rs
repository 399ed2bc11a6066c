//! Of paths that are nearly as short, prefers the one that passes more fares.

use rayon::prelude::*;

use super::blocks::Blocks;
use super::graph::Graph;
use super::snap::{Purpose, StreetIndex};
use crate::geo::great_circle::Position;
use crate::geo::heading::Heading;

/// A street with no fares weighs this share more than one with the most, so no leg is longer than
/// the shortest by more than this.
const MOST_DETOUR: f64 = 0.25;
/// A block counts as having the most from this many times the density at which a typical fare is.
const FULL_DENSITY: f64 = 1.5;
/// A row that lies further from any street is of another map.
const MOST_SNAP_M: f64 = 25.0;
/// Spreads the chance of a very short block, which owes it to its neighbours.
const SHORTEST_BLOCK_M: f64 = 40.0;

/// The chance of a fare on the block that passes a position.
pub struct BlockChance {
    pub position: Position,
    pub heading: Option<Heading>,
    pub probability: f64,
}

/// For each edge, the factor on its weight.
pub fn factors(graph: &Graph, index: &StreetIndex, chances: &[BlockChance]) -> Vec<f64> {
    let blocks = Blocks::new(&graph.topology);
    let block_of = |row: &BlockChance| {
        let snap = index.snap(graph, row.position, row.heading, Purpose::Stopping)?;
        let fits = snap.fits_heading && snap.distance_m <= MOST_SNAP_M;
        fits.then(|| (blocks.of(snap.anchors[0].edge), row.probability))
    };
    let placed: Vec<_> = chances.par_iter().filter_map(block_of).collect();
    let mut densities = vec![0.0; blocks.count()];
    for &(block, chance) in &placed {
        densities[block as usize] += chance / blocks.length_m(block).max(SHORTEST_BLOCK_M);
    }
    let total: f64 = placed.iter().map(|&(_, chance)| chance).sum();
    let weighted = placed
        .iter()
        .map(|&(block, chance)| chance * densities[block as usize]);
    let full = (FULL_DENSITY * weighted.sum::<f64>() / total).max(f64::MIN_POSITIVE);
    let factor = |edge| {
        let share = densities[blocks.of(edge) as usize] / full;
        1.0 + MOST_DETOUR * (1.0 - share).max(0.0)
    };
    (0..graph.topology.edges.len() as u32).map(factor).collect()
}
