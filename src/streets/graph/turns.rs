//! Joins each edge to those that a taxi may take next.
//!
//! A via-way restriction depends on where the cab came from, and so does a U-turn across a dual
//! carriageway. So each prefix of such a sequence gets a copy of its last edge, which only that
//! prefix leads to.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::topology::{EdgeId, Topology};
use super::u_turns;
use crate::streets::profile::Passage;

/// Penalties steer the choice of path and are never reported. They count as millimetres.
/// This one makes a drive round the block cheaper than turning in a short dead end.
const DEAD_END_PENALTY: u32 = 200_000;
/// A dead end at the border of the extract may not be a real one.
const BORDER_PENALTY: u32 = 2_000_000;
/// A gate that no tag opens may be shut, so a path goes up to a kilometre round it.
const GATE_PENALTY: u32 = 1_000_000;
/// A U-turn across a dual carriageway stays possible, since it may be the only way to a place.
const CROSSOVER_PENALTY: u32 = 2_000_000;
/// This is so large that a path enters a destination-only street only where it has no choice.
pub const DESTINATION_ONLY_PENALTY: u32 = 100_000_000;

#[derive(Clone, Copy)]
pub struct Turn {
    pub edge: EdgeId,
    pub penalty: u32,
}

impl Turn {
    /// The U-turn of a cab that finds the way ahead closed. It is a last resort.
    pub(super) fn at_barrier(edge: EdgeId) -> Self {
        Self {
            edge,
            penalty: BORDER_PENALTY,
        }
    }

    /// Whether through traffic may take the turn. A gate makes it dear, but does not rule it out.
    pub fn is_through(self) -> bool {
        self.penalty == 0 || self.penalty == GATE_PENALTY
    }

    /// Returns the metres that a path would go round to avoid a gate on this turn.
    pub fn gate_m(self) -> f64 {
        f64::from(self.penalty == GATE_PENALTY) * f64::from(GATE_PENALTY) / 1_000.0
    }

    /// Makes turning round in a dead end as much of a last resort as it is at the map's border.
    pub(super) fn avoid_dead_end(&mut self) {
        if self.penalty == DEAD_END_PENALTY {
            self.penalty = BORDER_PENALTY;
        }
    }
}

/// Returns every legal turn with the edge that it starts from, and adds the copies to `topology`.
pub fn legal(topology: &mut Topology, forbidden: &BTreeSet<Vec<EdgeId>>) -> Vec<(EdgeId, Turn)> {
    let crossovers = u_turns::crossovers(topology);
    let mut copies = FxHashMap::default();
    for sequence in forbidden.union(&crossovers) {
        for length in 2..sequence.len() {
            copies.entry(&sequence[..length]).or_insert_with(|| {
                let original = sequence[length - 1];
                let copy = topology.edges.len() as EdgeId;
                topology.edges.push(topology.edge(original));
                topology.copies.push((original, copy));
                copy
            });
        }
    }
    topology.copies.sort_unstable();

    let crossovers: FxHashSet<_> = crossovers.iter().map(Vec::as_slice).collect();
    let mut turns = Vec::new();
    let mut driven = Vec::new();
    let mut add_turns = |from: EdgeId, history: &[EdgeId]| {
        let exits = topology.exits(from).filter_map(|next| {
            driven.splice(.., history.iter().copied().chain([next]));
            let mut suffixes = (0..history.len()).map(|start| &driven[start..]);
            if suffixes.clone().any(|suffix| forbidden.contains(suffix)) {
                return None;
            }
            let copy = suffixes.find_map(|suffix| copies.get(suffix));
            Some(*copy.unwrap_or(&next))
        });
        for mut turn in without_u_turns(topology, from, exits.collect()) {
            let next = topology.original(turn.edge);
            driven.splice(.., history.iter().copied().chain([next]));
            if (0..history.len()).any(|start| crossovers.contains(&driven[start..])) {
                turn.penalty += CROSSOVER_PENALTY;
            }
            turns.push((from, turn));
        }
    };
    for edge in topology.original_edge_ids() {
        add_turns(edge, &[edge]);
    }
    for (prefix, &copy) in &copies {
        add_turns(copy, prefix);
    }
    turns
}

/// Keeps a U-turn only where no other way leads on, and adds the penalties.
fn without_u_turns(topology: &Topology, from: EdgeId, mut exits: Vec<EdgeId>) -> Vec<Turn> {
    let junction = topology.junctions[topology.head(from) as usize];
    let is_u_turn = |to| u_turns::is_u_turn(topology, from, to);
    let goes_back = |to| is_u_turn(to) && topology.edge(to).segment == topology.edge(from).segment;
    let passes = |passage, to| junction.passage == passage && !goes_back(to);
    let loses_access =
        |to| topology.access(to) < topology.access(from) || passes(Passage::Destination, to);
    if junction.passage == Passage::Closed {
        exits.retain(|&to| goes_back(to));
    }
    if exits.iter().any(|&to| !is_u_turn(to) && !loses_access(to)) {
        exits.retain(|&to| !is_u_turn(to));
    } else if exits.iter().any(|&to| !goes_back(to) && !loses_access(to)) {
        // The street goes on round a hairpin bend, so the cab need not go back.
        exits.retain(|&to| !goes_back(to));
    }
    let turn = |edge| {
        let u_turn = match (is_u_turn(edge), junction.is_border) {
            (false, _) => 0,
            (true, false) => DEAD_END_PENALTY,
            (true, true) => BORDER_PENALTY,
        };
        let gate = u32::from(passes(Passage::Gate, edge)) * GATE_PENALTY;
        let penalty = u_turn + gate + u32::from(loses_access(edge)) * DESTINATION_ONLY_PENALTY;
        Turn { edge, penalty }
    };
    exits.into_iter().map(turn).collect()
}
