//! Spells each turn restriction out as sequences of edges that may not be driven.
//!
//! A restriction whose members are missing or do not join is ignored.

use std::collections::{BTreeSet, VecDeque};

use super::segments::Origins;
use super::topology::{EdgeId, Topology};
use crate::streets::osm::Restriction;

/// The search along via ways stops at this depth, which is far more than any junction needs.
const MAX_VIA_EDGES: usize = 64;
/// A path is kept if it fits the sign within this many degrees of the path that fits best.
const SIGN_TOLERANCE_DEGREES: f32 = 45.0;

pub fn forbidden(
    topology: &Topology,
    origins: &Origins,
    restrictions: &[Restriction],
) -> BTreeSet<Vec<EdgeId>> {
    let mut forbidden = BTreeSet::new();
    for restriction in restrictions {
        let ways = restriction.from.iter();
        let pairs = ways.flat_map(|from| restriction.to.iter().map(move |to| (*from, *to)));
        for path in pairs.flat_map(|pair| paths(topology, origins, restriction, pair)) {
            if !restriction.rule.is_mandatory {
                forbidden.insert(path);
                continue;
            }
            for next in 1..path.len() {
                let exits = topology.exits(path[next - 1]);
                let others = exits.filter(|&exit| exit != path[next]);
                forbidden.extend(others.map(|exit| [&path[..next], &[exit]].concat()));
            }
        }
    }
    forbidden
}

/// Returns the paths that a restriction covers between one `from` way and one `to` way.
fn paths(
    topology: &Topology,
    origins: &Origins,
    restriction: &Restriction,
    (from, to): (i64, i64),
) -> Vec<Vec<EdgeId>> {
    let edges_of = |way: &i64| {
        let segments = origins.segments_of_way.get(way).into_iter().flatten();
        segments.flat_map(|&id| topology.segment(id).edges.into_iter().flatten())
    };
    let via_edges: Vec<_> = restriction.via_ways.iter().flat_map(edges_of).collect();
    let to_edges: Vec<_> = edges_of(&to).collect();
    let via_junction = restriction.via_node;
    let via_junction = via_junction.and_then(|node| origins.junction_of_node.get(&node).copied());
    let is_complete = |path: &[EdgeId]| match restriction.via_ways.as_slice() {
        [] => via_junction == Some(topology.head(path[0])),
        ways => ways
            .iter()
            .all(|way| edges_of(way).any(|edge| path[1..].contains(&edge))),
    };

    let mut paths = Vec::new();
    for first in edges_of(&from) {
        let mut open = VecDeque::from([vec![first]]);
        let mut seen = BTreeSet::new();
        while let Some(path) = open.pop_front().filter(|path| path.len() <= MAX_VIA_EDGES) {
            let last = path[path.len() - 1];
            for next in topology.exits(last) {
                let goes_back = topology.edge(next).segment == topology.edge(last).segment;
                if to_edges.contains(&next) && is_complete(&path) {
                    paths.push([&path[..], &[next]].concat());
                } else if via_edges.contains(&next) && !goes_back && seen.insert(next) {
                    open.push_back([&path[..], &[next]].concat());
                }
            }
        }
    }
    // Ways that are not split at the junction fit several turns, so the sign picks among them.
    let mismatch = |path: &Vec<EdgeId>| {
        let angle = topology.turn_angle(path[0], path[path.len() - 1]);
        restriction.rule.manoeuvre.mismatch(angle)
    };
    let best = paths.iter().map(mismatch).fold(f32::INFINITY, f32::min);
    paths.retain(|path| mismatch(path) < best + SIGN_TOLERANCE_DEGREES);
    paths
}
