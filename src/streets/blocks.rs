//! Blocks: one direction of a street, from one junction to the next.
//!
//! A map also splits a street where only its tags change, or where a driveway joins. So a block
//! may hold several edges.

use super::graph::{Adjacency, EdgeId, Topology};
use super::profile::Access;
use super::snap::Anchor;

pub type BlockId = u32;

/// A block ends at the next split after this, so that a fare on a long road has a place.
const LONGEST_M: f64 = 300.0;

pub struct Blocks {
    /// For each edge, its block and the metres from the start of that block.
    of_edge: Vec<(BlockId, f64)>,
    edges: Adjacency<EdgeId>,
    lengths_m: Vec<f64>,
}

impl Blocks {
    pub fn new(topology: &Topology) -> Self {
        let originals = (topology.edges.len() - topology.copies.len()) as EdgeId;
        let next: Vec<_> = (0..originals).map(|it| only_sequel(topology, it)).collect();
        let mut is_sequel = vec![false; next.len()];
        next.iter()
            .flatten()
            .for_each(|&it| is_sequel[it as usize] = true);
        let mut of_edge = vec![None; next.len()];
        let (mut members, mut lengths_m) = (Vec::new(), Vec::new());
        // Only a ring has no first edge, so the second round finds nothing else.
        let firsts = (0..originals).filter(|&edge| !is_sequel[edge as usize]);
        for first in firsts.chain(0..originals) {
            let (mut edge, mut start_m) = (Some(first), 0.0);
            while let Some(current) = edge.filter(|&it| of_edge[it as usize].is_none()) {
                if current == first || start_m > LONGEST_M {
                    lengths_m.push(0.0);
                    start_m = 0.0;
                }
                let block = lengths_m.len() - 1;
                of_edge[current as usize] = Some((block as BlockId, start_m));
                members.push((block as BlockId, current));
                start_m += topology.length_m(current);
                lengths_m[block] = start_m;
                edge = next[current as usize];
            }
        }
        let of_original = |edge| of_edge[topology.original(edge) as usize].unwrap_or_default();
        Self {
            of_edge: (0..topology.edges.len() as EdgeId)
                .map(of_original)
                .collect(),
            edges: Adjacency::new(lengths_m.len(), members),
            lengths_m,
        }
    }

    pub fn count(&self) -> usize {
        self.lengths_m.len()
    }

    #[inline]
    pub fn of(&self, edge: EdgeId) -> BlockId {
        self.of_edge[edge as usize].0
    }

    pub fn length_m(&self, block: BlockId) -> f64 {
        self.lengths_m[block as usize]
    }

    /// From the start of its block.
    pub fn along_m(&self, anchor: Anchor) -> f64 {
        self.of_edge[anchor.edge as usize].1 + anchor.offset_m
    }

    /// The place so far from the start of a block, which must be within it.
    pub fn anchor(&self, block: BlockId, along_m: f64) -> Anchor {
        let (edges, start_m) = (self.edges.of(block), |it: EdgeId| {
            self.of_edge[it as usize].1
        });
        let edge = edges[edges.partition_point(|&it| start_m(it) <= along_m).max(1) - 1];
        Anchor {
            edge,
            offset_m: along_m - start_m(edge),
        }
    }
}

/// The edge that an edge goes on in, where no other public street meets them.
fn only_sequel(topology: &Topology, edge: EdgeId) -> Option<EdgeId> {
    let (junction, own) = (topology.head(edge), topology.edge(edge).segment);
    let is_public = |id: u32| {
        topology.segments[id as usize]
            .road
            .access
            .contains(&Access::Yes)
    };
    let segments = topology.segments_at.of(junction).iter().copied();
    let mut others = segments.filter(|&id| id != own && is_public(id));
    let other = others
        .next()
        .filter(|_| is_public(own) && others.next().is_none())?;
    let mut exits = topology.leaving(junction);
    exits.find(|&exit| topology.edge(exit).segment == other)
}
