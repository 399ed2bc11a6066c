//! The shortest way from each edge to a destination, by Dijkstra's algorithm against the turns.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::graph::CruiseGraph;
use crate::streets::{Anchor, EdgeId, Metric};

/// The way from the end of one edge.
#[derive(Clone, Copy)]
pub struct Way {
    pub length: f64,
    pub next: EdgeId,
    /// Whether all the rest of the way is off the through streets, as for a depot up an alley.
    is_last_approach: bool,
}

#[derive(Default)]
pub struct WaysToFinish(FxHashMap<EdgeId, Way>);

impl WaysToFinish {
    /// Finds the ways that are no longer than `limit`. They leave the through streets only for the
    /// last approach, so that none turns round in an alley merely to save some metres.
    pub fn new(graph: &CruiseGraph, metric: Metric, finish: &[Anchor], limit: f64) -> Self {
        let mut ways = Self::default();
        // The bits of lengths that are not negative sort as the lengths do.
        let mut queue = BinaryHeap::new();
        for &anchor in finish {
            let length = graph.share(anchor) * graph.length(metric, anchor.edge);
            queue.push(Reverse((length.to_bits(), anchor.edge, true)));
        }
        while let Some(Reverse((bits, next, was_last_approach))) = queue.pop() {
            let length = f64::from_bits(bits);
            if length > limit {
                break;
            }
            let way = Way {
                length,
                next,
                is_last_approach: was_last_approach && !graph.is_through[next as usize],
            };
            for turn in graph.map.graph.turns_in.of(next) {
                let edge = turn.edge;
                let mut moves = graph.moves.of(edge).iter();
                let is_detour = moves.any(|onward| onward.edge == next && onward.is_detour);
                if (way.is_last_approach || !is_detour) && !ways.0.contains_key(&edge) {
                    ways.0.insert(edge, way);
                    let from_start = length + graph.length(metric, edge);
                    queue.push(Reverse((from_start.to_bits(), edge, way.is_last_approach)));
                }
            }
        }
        ways
    }

    #[inline]
    pub fn after(&self, edge: EdgeId) -> Option<Way> {
        self.0.get(&edge).copied()
    }
}
