//! Names a place by its street and the nearest cross street.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use super::graph::Topology;
use super::snap::Anchor;

/// A street further away than this does not help to find the place.
const MAX_WALK_MM: u64 = 400_000;

/// Returns a name such as "Powell Street at Geary Street", unless nothing near has a name.
pub fn name_of(topology: &Topology, anchor: Anchor) -> Option<String> {
    match (topology.name(anchor.edge), cross_street(topology, anchor)) {
        ("", None) => None,
        ("", Some(cross)) => Some(format!("Off {cross}")),
        (street, None) => Some(street.to_owned()),
        (street, Some(cross)) => Some(format!("{street} at {cross}")),
    }
}

/// Walks along the street in both directions, to the first junction with another named one.
fn cross_street(topology: &Topology, anchor: Anchor) -> Option<&str> {
    let own = topology.segment_of(anchor.edge);
    let entry = |metres: f64, junction: u32| Reverse(((metres * 1e3) as u64, junction));
    let mut open = BinaryHeap::from(own.junctions.map(|junction| {
        if junction == topology.head(anchor.edge) {
            entry(own.length_m - anchor.offset_m, junction)
        } else {
            entry(anchor.offset_m, junction)
        }
    }));
    let mut seen = BTreeSet::new();
    while let Some(Reverse((walked_mm, junction))) = open.pop() {
        if walked_mm > MAX_WALK_MM || !seen.insert(junction) {
            continue;
        }
        let segments = topology.segments_at.of(junction).iter();
        let segments = segments.map(|&id| topology.segment(id));
        let crossing = segments.clone().filter(|segment| segment.name != own.name);
        let named = crossing.map(|cross| (cross.road.class, &topology.names[cross.name as usize]));
        // The cross street of the highest class gives the name.
        if let Some((_, name)) = named.filter(|(_, name)| !name.is_empty()).min() {
            return Some(name);
        }
        for segment in segments.filter(|segment| segment.name == own.name) {
            let walked_m = walked_mm as f64 / 1e3 + segment.length_m;
            open.extend(segment.junctions.map(|next| entry(walked_m, next)));
        }
    }
    None
}
