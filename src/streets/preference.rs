//! Of paths that are nearly as short, prefers the one that passes more fares.

use rayon::prelude::*;

use super::blocks::{BlockId, Blocks};
use super::graph::Graph;
use super::snap::{Anchor, Purpose, StreetIndex};
use crate::geo::great_circle::Position;
use crate::geo::heading::Heading;

/// A street with no fares weighs this share more than the best, which also bounds any detour.
const MAX_DETOUR: f64 = 0.25;
/// A block is among the best once its density of fares is this many times that of a typical fare.
const FULL_DENSITY: f64 = 1.5;
/// A position further than this from any street was mined on another map, and is ignored.
const MAX_SNAP_M: f64 = 25.0;
/// A shorter block counts as this long, since it owes some of its fares to its neighbours.
const MIN_BLOCK_M: f64 = 40.0;

/// The chance of a fare on the block that passes a position.
pub struct BlockChance {
    pub position: Position,
    pub heading: Option<Heading>,
    pub probability: f64,
}

impl BlockChance {
    /// Returns where on the map the block is, unless it is of another map.
    pub fn anchor(&self, graph: &Graph, index: &StreetIndex) -> Option<Anchor> {
        let snap = index.snap(graph, self.position, self.heading, Purpose::Block)?;
        (snap.fits_heading && snap.distance_m <= MAX_SNAP_M).then(|| snap.anchors[0])
    }
}

/// Returns the factor on each edge's weight.
pub fn factors(graph: &Graph, index: &StreetIndex, chances: &[BlockChance]) -> Vec<f64> {
    let blocks = Blocks::new(&graph.topology);
    let block_of =
        |row: &BlockChance| Some((blocks.of(row.anchor(graph, index)?.edge), row.probability));
    let placed: Vec<_> = chances.par_iter().filter_map(block_of).collect();
    let mut densities = vec![0.0; blocks.count()];
    for &(block, chance) in &placed {
        densities[block as usize] += chance / blocks.length_m(block).max(MIN_BLOCK_M);
    }
    let total: f64 = placed.iter().map(|&(_, chance)| chance).sum();
    let weighted_density = |&(block, chance): &(BlockId, f64)| chance * densities[block as usize];
    let weighted: f64 = placed.iter().map(weighted_density).sum();
    let full = (FULL_DENSITY * weighted / total).max(f64::MIN_POSITIVE);
    let factor = |edge| {
        let share = densities[blocks.of(edge) as usize] / full;
        1.0 + MAX_DETOUR * (1.0 - share).max(0.0)
    };
    graph.topology.edge_ids().map(factor).collect()
}
