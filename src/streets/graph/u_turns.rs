//! Tells U-turns from other turns, at one junction or by a link across a dual carriageway.

use std::collections::BTreeSet;

use super::topology::{EdgeId, Topology};
use crate::geo::heading::Heading;
use crate::streets::profile::{Access, RoadClass};

/// A turn this sharp is a U-turn, even on to another street.
const U_TURN_DEGREES: f32 = 160.0;
/// The carriageways of one street need not be quite parallel.
const SAME_STREET_DEGREES: f32 = 135.0;
/// Round the tip of a short traffic island, the carriageways meet at a wide angle.
const ISLAND_DEGREES: f32 = 100.0;
/// An edge that bends less than this only continues the carriageway, and starts no link.
const MIN_LINK_DEGREES: f32 = 20.0;
/// Carriageways bend together where they meet, so they are also compared this far from there.
const TAPER_M: f64 = 25.0;

/// One-way streets that lie further apart than this have a block between them, not a median.
/// The less their names say that they are one street, the closer they must be.
const SAME_NAME_WIDTH_M: f64 = 40.0;
const UNNAMED_WIDTH_M: f64 = 25.0;
const OTHER_NAME_WIDTH_M: f64 = 15.0;
/// A link may be this many times as long as the width, which allows for a half circle.
const LINK_PER_WIDTH: f64 = 1.6;
/// The search from one edge tries no more links than this, which is far more than a junction has.
const MAX_LINKS: usize = 64;

/// Whether the turn from one edge to the next is a U-turn by itself.
pub fn is_u_turn(topology: &Topology, from: EdgeId, to: EdgeId) -> bool {
    let angle = topology.turn_angle(from, to).abs();
    angle > U_TURN_DEGREES || (angle > ISLAND_DEGREES && joins_carriageways(topology, from, to))
}

/// Whether two edges are the one-way halves into which a two-way street splits at their junction.
fn joins_carriageways(topology: &Topology, from: EdgeId, to: EdgeId) -> bool {
    let meeting = topology.segments_at.of(topology.head(from));
    meeting.len() == 3
        && topology.segment_of(from).name == topology.segment_of(to).name
        && topology.segment_of(from).is_one_way()
        && topology.segment_of(to).is_one_way()
        && meeting.iter().any(|&id| !topology.segment(id).is_one_way())
}

/// If the edges begin with a U-turn across a dual carriageway, returns the index of the one on the
/// other carriageway.
pub fn crossover_end(topology: &Topology, edges: &[EdgeId]) -> Option<usize> {
    (1..edges.len())
        .take_while(|&end| may_cross_over(topology, &edges[..=end]))
        .find(|&end| crosses_over(topology, &edges[..=end]))
}

/// Returns the sequences of edges whose last turn completes a U-turn across a dual carriageway.
pub fn crossovers(topology: &Topology) -> BTreeSet<Vec<EdgeId>> {
    let mut found = BTreeSet::new();
    let mut open = Vec::new();
    let firsts = topology.original_edge_ids();
    for first in firsts.filter(|&edge| topology.segment_of(edge).is_one_way()) {
        open.splice(.., [vec![first]]);
        for _ in 0..MAX_LINKS {
            let Some(mut edges) = open.pop() else { break };
            for next in topology.exits(edges[edges.len() - 1]) {
                edges.push(next);
                if may_cross_over(topology, &edges) {
                    if crosses_over(topology, &edges) {
                        found.insert(without_sole_entries(topology, &edges).to_vec());
                    } else {
                        open.push(edges.clone());
                    }
                }
                edges.pop();
            }
        }
    }
    found
}

/// Drops the first edges while they are the only way into the next. That one then needs no copy,
/// which would leave the original with no way in.
fn without_sole_entries<'a>(topology: &Topology, mut edges: &'a [EdgeId]) -> &'a [EdgeId] {
    while let [first, link, _, ..] = *edges {
        let junction = topology.head(first);
        let meeting = topology.segments_at.of(junction).iter();
        let mut entries = meeting.flat_map(|&id| topology.segment(id).edges).flatten();
        let leads_in = |edge| topology.head(edge) == junction && !is_u_turn(topology, edge, link);
        if entries.any(|edge| edge != first && leads_in(edge)) {
            break;
        }
        edges = &edges[1..];
    }
    edges
}

/// Whether the edges may be a crossover or the start of one, given that all but the last may.
fn may_cross_over(topology: &Topology, edges: &[EdgeId]) -> bool {
    let ([from, link @ .., to], [.., before, _]) = (edges, edges) else {
        return false;
    };
    let is_roundabout = |edge| topology.segment_of(edge).road.is_roundabout;
    let turns_off = |&first: &EdgeId| {
        let headings = (topology.edge(*from).headings).zip(topology.edge(first).headings);
        headings
            .is_none_or(|([_, before], [_, after])| before.turn_to(after).abs() > MIN_LINK_DEGREES)
    };
    topology.segment_of(*from).is_one_way()
        && !is_roundabout(*from)
        && !is_roundabout(*to)
        && length_m(topology, link) <= SAME_NAME_WIDTH_M * LINK_PER_WIDTH
        && link.first().is_none_or(turns_off)
        && !is_u_turn(topology, *before, *to)
}

/// Whether the first edge and the last are opposite carriageways, and the rest a link between them.
fn crosses_over(topology: &Topology, edges: &[EdgeId]) -> bool {
    let &[from, ref link @ .., to] = edges else {
        return false;
    };
    let sides = [from, to].map(|edge| topology.segment_of(edge));
    let is_car_park = sides
        .iter()
        .all(|side| side.road.class == RoadClass::Service);
    if !sides[1].is_one_way() || is_car_park {
        return false;
    }
    let (max_width_m, min_degrees, spans_m) = match sides.map(|side| side.name) {
        [0, 0] => (UNNAMED_WIDTH_M, U_TURN_DEGREES, &[0.0, TAPER_M][..]),
        [0, _] | [_, 0] => (UNNAMED_WIDTH_M, U_TURN_DEGREES, &[0.0][..]),
        [a, b] if a == b => (SAME_NAME_WIDTH_M, SAME_STREET_DEGREES, &[0.0, TAPER_M][..]),
        _ => (OTHER_NAME_WIDTH_M, U_TURN_DEGREES, &[0.0][..]),
    };
    let faces_back = |&span_m: &f64| {
        let before_m = topology.length_m(from) - span_m;
        let headings = (topology.heading_on(from, before_m)).zip(topology.heading_on(to, span_m));
        headings.is_some_and(|(there, back)| {
            let start = topology.place_on(from, before_m);
            let end = topology.place_on(to, span_m);
            let across = Heading::between(start, end).map_or(0.0, |gap| there.turn_to(gap));
            let share = f64::from(across.to_radians().sin().abs());
            there.turn_to(back).abs() > min_degrees
                && start.position().distance_m(end.position()) * share <= max_width_m
        })
    };
    // A hairpin bend that no other street meets is no U-turn.
    let ends_at_junction = |&edge: &EdgeId| {
        let meeting = topology.segments_at.of(topology.head(edge)).iter();
        let is_public = |&&id: &&u32| topology.segment(id).road.access.contains(&Access::Yes);
        meeting.filter(is_public).count() > 2
    };
    length_m(topology, link) <= max_width_m * LINK_PER_WIDTH
        && edges[..edges.len() - 1].iter().any(ends_at_junction)
        && spans_m.iter().any(faces_back)
}

fn length_m(topology: &Topology, edges: &[EdgeId]) -> f64 {
    edges.iter().map(|&edge| topology.length_m(edge)).sum()
}
