//! Blocks: one direction of a street, from one junction to the next.
//!
//! A map also splits a street where only its tags change, or where a driveway joins. So a block
//! may hold several edges.

use super::graph::{Adjacency, EdgeId, Topology};
use super::profile::Access;
use super::snap::Anchor;

pub type BlockId = u32;

/// A block that passes this length ends with its edge, so that fares on a long road stay local.
const MAX_BLOCK_M: f64 = 300.0;

#[derive(Clone, Copy, Default)]
struct EdgeInBlock {
    block: BlockId,
    /// The distance from the start of the block to the start of the edge.
    start_m: f64,
}

pub struct Blocks {
    of_edge: Vec<EdgeInBlock>,
    edges: Adjacency<EdgeId>,
    lengths_m: Vec<f64>,
}

impl Blocks {
    pub fn new(topology: &Topology) -> Self {
        let originals = topology.original_edge_ids();
        let next = Vec::from_iter(originals.clone().map(|edge| continuation(topology, edge)));
        let mut is_first = vec![true; next.len()];
        for &edge in next.iter().flatten() {
            is_first[edge as usize] = false;
        }
        let mut of_edge = vec![None; next.len()];
        let mut members = Vec::new();
        let mut lengths_m = Vec::new();
        // A ring has no first edge, so a second round over all edges picks up the rings.
        let firsts = originals.clone().filter(|&edge| is_first[edge as usize]);
        for first in firsts.chain(originals) {
            let mut start_m = 0.0;
            for edge in std::iter::successors(Some(first), |&edge| next[edge as usize]) {
                if of_edge[edge as usize].is_some() {
                    break;
                }
                if edge == first || start_m > MAX_BLOCK_M {
                    lengths_m.push(0.0);
                    start_m = 0.0;
                }
                let block = lengths_m.len() as BlockId - 1;
                of_edge[edge as usize] = Some(EdgeInBlock { block, start_m });
                members.push((block, edge));
                start_m += topology.length_m(edge);
                lengths_m[block as usize] = start_m;
            }
        }
        let of_original = |edge| of_edge[topology.original(edge) as usize].unwrap_or_default();
        Self {
            of_edge: topology.edge_ids().map(of_original).collect(),
            edges: Adjacency::new(lengths_m.len(), members),
            lengths_m,
        }
    }

    pub fn count(&self) -> usize {
        self.lengths_m.len()
    }

    #[inline]
    pub fn of(&self, edge: EdgeId) -> BlockId {
        self.of_edge[edge as usize].block
    }

    pub fn length_m(&self, block: BlockId) -> f64 {
        self.lengths_m[block as usize]
    }

    /// Returns the distance from the start of an anchor's block to the anchor.
    pub fn along_m(&self, anchor: Anchor) -> f64 {
        self.of_edge[anchor.edge as usize].start_m + anchor.offset_m
    }

    /// Returns the place `along_m` from the start of a block. It must lie within the block.
    pub fn anchor(&self, block: BlockId, along_m: f64) -> Anchor {
        let start_m = |edge: EdgeId| self.of_edge[edge as usize].start_m;
        let edges = self.edges.of(block);
        let begun = edges.partition_point(|&edge| start_m(edge) <= along_m);
        let edge = edges[begun.saturating_sub(1)];
        Anchor {
            edge,
            offset_m: along_m - start_m(edge),
        }
    }
}

/// Returns the edge that follows `edge`, if no third public street meets the two.
fn continuation(topology: &Topology, edge: EdgeId) -> Option<EdgeId> {
    let own = topology.edge(edge).segment;
    let is_public = |id| topology.segment(id).road.access.contains(&Access::Yes);
    let meeting = topology.segments_at.of(topology.head(edge)).iter();
    let mut others = meeting.filter(|&&id| id != own && is_public(id));
    let &other = others.next()?;
    if !is_public(own) || others.next().is_some() {
        return None;
    }
    let mut exits = topology.exits(edge);
    exits.find(|&exit| topology.edge(exit).segment == other)
}
