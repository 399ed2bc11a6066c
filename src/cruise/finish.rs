//! The shortest way from each edge to a destination, by Dijkstra's algorithm against the turns.

use std::cell::RefCell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::num::NonZeroU32;
use std::rc::Rc;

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
pub struct WaysToFinish {
    /// For each edge, the number of its way. Zeroed memory is cheap, however large the map.
    numbers: Vec<Option<NonZeroU32>>,
    ways: Vec<Way>,
}

/// A way from the start of an edge. The bits of lengths that are not negative sort as those do.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Pending {
    /// The length together with the penalties of gates.
    weight_bits: u64,
    edge: EdgeId,
    was_last_approach: bool,
    length_bits: u64,
}

#[derive(PartialEq)]
struct Question {
    graph: u64,
    metric: Metric,
    finish: Vec<Anchor>,
    limit: f64,
}

impl WaysToFinish {
    /// Reuses this thread's last answer where it fits. A fleet call plans each cab twice, and its
    /// cabs often share a depot.
    pub fn cached(graph: &CruiseGraph, metric: Metric, finish: &[Anchor], limit: f64) -> Rc<Self> {
        thread_local!(static LAST: RefCell<Option<(Question, Rc<WaysToFinish>)>> = RefCell::default());
        let question = Question {
            graph: graph.id,
            metric,
            finish: finish.to_vec(),
            limit,
        };
        LAST.with_borrow_mut(|last| {
            last.take_if(|(asked, _)| *asked != question);
            let search = || (question, Rc::new(Self::new(graph, metric, finish, limit)));
            Rc::clone(&last.get_or_insert_with(search).1)
        })
    }

    /// Finds the ways that are no longer than `limit`. They leave the through streets only for the
    /// last approach, so that none turns round in an alley merely to save some metres.
    pub fn new(graph: &CruiseGraph, metric: Metric, finish: &[Anchor], limit: f64) -> Self {
        let mut numbers = vec![None; graph.edge_count()];
        let mut ways = Vec::new();
        let mut queue = BinaryHeap::new();
        for &anchor in finish {
            let length = graph.share(anchor) * graph.length(metric, anchor.edge);
            queue.push(Reverse(Pending {
                weight_bits: length.to_bits(),
                edge: anchor.edge,
                was_last_approach: true,
                length_bits: length.to_bits(),
            }));
        }
        while let Some(Reverse(pending)) = queue.pop() {
            let next = pending.edge;
            let length = f64::from_bits(pending.length_bits);
            if length > limit {
                continue;
            }
            let way = Way {
                length,
                next,
                is_last_approach: pending.was_last_approach && !graph.is_through[next as usize],
            };
            for turn in graph.map.graph.turns_in.of(next) {
                let edge = turn.edge;
                let is_detour = || {
                    let mut moves = graph.moves.of(edge).iter();
                    moves.any(|onward| onward.edge == next && onward.is_detour)
                };
                if numbers[edge as usize].is_none() && (way.is_last_approach || !is_detour()) {
                    ways.push(way);
                    numbers[edge as usize] = NonZeroU32::new(ways.len() as u32);
                    let own = graph.length(metric, edge);
                    let weight = f64::from_bits(pending.weight_bits) + turn.gate_m() + own;
                    queue.push(Reverse(Pending {
                        weight_bits: weight.to_bits(),
                        edge,
                        was_last_approach: way.is_last_approach,
                        length_bits: (length + own).to_bits(),
                    }));
                }
            }
        }
        Self { numbers, ways }
    }

    #[inline]
    pub fn after(&self, edge: EdgeId) -> Option<Way> {
        let number = (*self.numbers.get(edge as usize)?)?;
        Some(self.ways[number.get() as usize - 1])
    }
}
