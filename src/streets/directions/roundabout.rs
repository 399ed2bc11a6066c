//! Counts the exits of a roundabout as its signs do.

use crate::streets::graph::{EdgeId, Topology};
use crate::streets::profile::RoadClass;

/// A dead end that is shorter than this is a stub, which no sign shows.
const MIN_DEAD_END_M: f64 = 20.0;
/// A ring is followed no further than this, since a badly drawn one may never close.
const MAX_RING_EDGES: usize = 100;

pub fn is_roundabout(topology: &Topology, edge: EdgeId) -> bool {
    topology.segment_of(edge).road.is_roundabout
}

/// Returns which exit a cab takes, from 1. The edges begin with the one before the roundabout.
pub fn exit_number(topology: &Topology, edges: &[EdgeId]) -> u32 {
    let Some(&first) = edges.get(1) else {
        return 1;
    };
    let outward = outward_sign(topology, first);
    let ring_class = topology.segment_of(first).road.class;
    let mut number = 1;
    for (&from, &to) in edges.iter().zip(edges.iter().skip(1)) {
        // Of the exits at one junction, the one that turns furthest outward is met first.
        let degrees = |exit| topology.turn_angle(from, exit) * outward;
        let ring = onward(topology, from).filter(|_| !is_roundabout(topology, to));
        let taken = ring.map_or(degrees(to), |ring| degrees(ring).max(degrees(to)));
        let is_passed = |&exit: &EdgeId| {
            topology.edge(exit).segment != topology.edge(from).segment
                && degrees(exit) > taken
                && is_signed(topology, exit, ring_class)
        };
        number += topology.exits(from).filter(is_passed).count() as u32;
        if !is_roundabout(topology, to) {
            break;
        }
    }
    number
}

/// As in OSRM, service roads count only where the roundabout is one itself.
fn is_signed(topology: &Topology, exit: EdgeId, ring_class: RoadClass) -> bool {
    let segment = topology.segment_of(exit);
    let end = topology.head(exit);
    let is_stub = segment.length_m < MIN_DEAD_END_M
        && topology.segments_at.of(end).len() == 1
        && !topology.junctions[end as usize].is_border;
    let is_minor = segment.road.class == RoadClass::Service && ring_class != RoadClass::Service;
    !segment.road.is_roundabout && !is_minor && !is_stub
}

/// Returns the edge by which a roundabout goes on.
fn onward(topology: &Topology, from: EdgeId) -> Option<EdgeId> {
    let ring = topology.exits(from);
    let ring = ring.filter(|&exit| is_roundabout(topology, exit));
    ring.min_by_key(|&exit| topology.turn_angle(from, exit).abs().to_bits())
}

/// Returns 1 if the ring runs anticlockwise, so that its exits are on the right, and else -1.
fn outward_sign(topology: &Topology, first: EdgeId) -> f32 {
    let first = topology.original(first);
    let next = |&edge: &EdgeId| onward(topology, edge).filter(|&next| next != first);
    let origin = topology.place_on(first, 0.0);
    // The shoelace formula gives a positive area for a ring that runs anticlockwise.
    let area = |edge: EdgeId| {
        let sides = topology.vertices_of(topology.segment_of(edge)).windows(2);
        let areas = sides.map(|side| {
            let (start_north, start_east) = origin.units_to(side[0].place);
            let (end_north, end_east) = origin.units_to(side[1].place);
            start_east * end_north - end_east * start_north
        });
        let area: f64 = areas.sum();
        if topology.edge(edge).is_reversed {
            -area
        } else {
            area
        }
    };
    let ring = std::iter::successors(Some(first), next).take(MAX_RING_EDGES);
    ring.map(area).sum::<f64>().signum() as f32
}
