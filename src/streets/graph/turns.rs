//! Joins each edge to those that a taxi may take next.
//!
//! A restriction via a way depends on where the cab came from. So each beginning of a forbidden
//! sequence gets a copy of its last edge, which only that beginning leads to.

use std::collections::{BTreeMap, BTreeSet};

use super::topology::{EdgeId, Segment, Topology};

/// Penalties steer the choice of path and are never reported. They count as millimetres.
/// This one makes a way round the block beat turning in a short dead end.
const DEAD_END_PENALTY: u32 = 200_000;
/// At the edge of the extract, a dead end may be no real one.
const BORDER_PENALTY: u32 = 2_000_000;
/// So large that a path enters a destination-only street only where it has no choice.
pub const DESTINATION_ONLY_PENALTY: u32 = 100_000_000;

/// A turn this sharp is a U-turn, even on to another carriageway.
const U_TURN_DEGREES: f32 = 160.0;
/// Round the tip of a short traffic island, the carriageways meet at a wide angle.
const ISLAND_DEGREES: f32 = 100.0;

#[derive(Clone, Copy)]
pub struct Turn {
    pub edge: EdgeId,
    pub penalty: u32,
}

/// Every legal turn, with the edge that it starts from. Adds the copies to the topology.
pub fn legal(topology: &mut Topology, forbidden: &BTreeSet<Vec<EdgeId>>) -> Vec<(EdgeId, Turn)> {
    let originals = topology.edges.len() as EdgeId;
    let mut copies = BTreeMap::new();
    for sequence in forbidden {
        for length in 2..sequence.len() {
            copies.entry(&sequence[..length]).or_insert_with(|| {
                let (original, copy) = (sequence[length - 1], topology.edges.len() as EdgeId);
                topology.edges.push(topology.edge(original));
                topology.copies.push((original, copy));
                copy
            });
        }
    }
    topology.copies.sort_unstable();

    let (mut turns, mut driven) = (Vec::new(), Vec::new());
    let mut add_turns = |from: EdgeId, history: &[EdgeId]| {
        let exits = topology.leaving(topology.head(from)).filter_map(|next| {
            driven.splice(.., history.iter().copied().chain([next]));
            let mut endings = (0..history.len()).map(|start| &driven[start..]);
            if endings.clone().any(|ending| forbidden.contains(ending)) {
                return None;
            }
            Some(*endings.find_map(|it| copies.get(it)).unwrap_or(&next))
        });
        let exits = without_u_turns(topology, from, exits.collect());
        turns.extend(exits.into_iter().map(|turn| (from, turn)));
    };
    (0..originals).for_each(|edge| add_turns(edge, &[edge]));
    copies
        .iter()
        .for_each(|(path, &copy)| add_turns(copy, path));
    turns
}

/// Keeps a U-turn only where no other way leads on, and adds the penalties.
fn without_u_turns(topology: &Topology, from: EdgeId, mut exits: Vec<EdgeId>) -> Vec<Turn> {
    let junction = topology.junctions[topology.head(from) as usize];
    let is_u_turn = |to| {
        let angle = topology.turn_angle(from, to).abs();
        angle > U_TURN_DEGREES || angle > ISLAND_DEGREES && joins_carriageways(topology, from, to)
    };
    let goes_back = |to| is_u_turn(to) && topology.edge(to).segment == topology.edge(from).segment;
    let enters_zone = |to| topology.access(to) < topology.access(from);
    if junction.is_barrier {
        exits.retain(|&to| goes_back(to));
    }
    if exits.iter().any(|&to| !is_u_turn(to) && !enters_zone(to)) {
        exits.retain(|&to| !is_u_turn(to));
    } else if exits.iter().any(|&to| !goes_back(to) && !enters_zone(to)) {
        // A hairpin is the street's own way on.
        exits.retain(|&to| !goes_back(to));
    }
    let turn = |edge| {
        let u_turn = match (is_u_turn(edge), junction.is_border) {
            (false, _) => 0,
            (true, false) => DEAD_END_PENALTY,
            (true, true) => BORDER_PENALTY,
        };
        let penalty = u_turn + u32::from(enters_zone(edge)) * DESTINATION_ONLY_PENALTY;
        Turn { edge, penalty }
    };
    exits.into_iter().map(turn).collect()
}

/// Whether the two are the one-way halves into which a two-way street splits here.
fn joins_carriageways(topology: &Topology, from: EdgeId, to: EdgeId) -> bool {
    let is_one_way = |segment: &Segment| segment.edges.contains(&None);
    let all = topology.segments_at.of(topology.head(from));
    let halves = [from, to].map(|edge| topology.segment_of(edge));
    all.len() == 3
        && halves[0].name == halves[1].name
        && halves.into_iter().all(is_one_way)
        && !all
            .iter()
            .all(|&id| is_one_way(&topology.segments[id as usize]))
}
