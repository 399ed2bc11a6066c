//! The same streets, while some of them are closed.
//!
//! No turn leads into a closed edge, nor into one whose only way on is closed. From those edges,
//! only the shortest way out is left. So no search needs to know of closures.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::turns::{DESTINATION_ONLY_PENALTY, Turn};
use super::{EdgeId, Graph};

/// Streets that a closure cuts off are a network of their own if their edges add up to this length.
/// A cab on fewer is led out.
const MIN_NETWORK_M: f64 = 5_000.0;

impl Graph {
    /// `is_closed` has an entry for each segment.
    pub fn without(&self, is_closed: &[bool]) -> Self {
        let topology = &self.topology;
        let is_closed = |edge| is_closed[topology.edge(edge).segment as usize];
        let mut turns = Vec::new();
        for edge in topology.edge_ids() {
            let own = self.turns_out.of(edge);
            turns.extend(own.iter().map(|&turn| (edge, turn)));
            let leads_on =
                |turn: &Turn| !is_closed(turn.edge) && turn.penalty < DESTINATION_ONLY_PENALTY;
            if own.iter().any(|turn| is_closed(turn.edge)) && !own.iter().any(leads_on) {
                let mut directions = topology.segment_of(edge).edges.into_iter().flatten();
                let back = directions.find(|&other| other != topology.original(edge));
                let back = back.filter(|&back| own.iter().all(|turn| turn.edge != back));
                turns.extend(back.map(|back| (edge, Turn::at_barrier(back))));
            }
        }
        let keeping = |keeps: &dyn Fn(EdgeId, EdgeId) -> bool| {
            let kept = turns.iter().filter(|(from, turn)| keeps(*from, turn.edge));
            Self::with_turns(Arc::clone(topology), kept.copied().collect(), MIN_NETWORK_M)
        };
        let open = keeping(&|_, to| !is_closed(to)).connectivity;
        let must_leave = |edge| {
            is_closed(edge) || self.connectivity.reaches_core(edge) && !open.reaches_core(edge)
        };
        let way_out = self.ways_out(&turns, must_leave);
        let mut graph = keeping(&|from, to| !must_leave(to) || way_out[from as usize] == Some(to));
        let is_cut_off =
            |edge| !self.connectivity.is_stranded(edge) && graph.connectivity.is_stranded(edge);
        let closed = topology
            .edge_ids()
            .map(|edge| must_leave(edge) || is_cut_off(edge));
        graph.closed = closed.collect();
        graph
    }

    /// For each edge that a cab must leave, the next edge on its shortest way to the open streets.
    fn ways_out(
        &self,
        turns: &[(EdgeId, Turn)],
        must_leave: impl Fn(EdgeId) -> bool,
    ) -> Vec<Option<EdgeId>> {
        let size = self.topology.edges.len();
        let leaving = turns.iter().filter(|&&(from, _)| must_leave(from));
        let reversed = leaving
            .clone()
            .map(|&(edge, turn)| (turn.edge, Turn { edge, ..turn }));
        let turns_in = super::Adjacency::new(size, reversed.collect());
        let exits = leaving.filter(|(_, turn)| !must_leave(turn.edge));
        let exits = exits.map(|&(from, turn)| Reverse((u64::from(turn.penalty), from, turn.edge)));
        let mut queue: BinaryHeap<_> = exits.collect();
        let mut way_out = vec![None; size];
        while let Some(Reverse((weight_mm, edge, next))) = queue.pop() {
            if way_out[edge as usize].is_some() {
                continue;
            }
            way_out[edge as usize] = Some(next);
            let weight_mm = weight_mm + (self.topology.length_m(edge) * 1_000.0) as u64;
            for turn in turns_in.of(edge) {
                queue.push(Reverse((
                    weight_mm + u64::from(turn.penalty),
                    turn.edge,
                    edge,
                )));
            }
        }
        way_out
    }

    /// Whether a closure keeps routes from an edge: it is closed, or the way to it or from it is.
    pub fn is_closed(&self, edge: EdgeId) -> bool {
        self.closed.get(edge as usize) == Some(&true)
    }
}
