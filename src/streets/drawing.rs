//! The streets of one map tile, as lines for a page to draw.
//!
//! A tile holds only what shows at its zoom. Its lines are not cut at its edges, so that a name can
//! run across them.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use sha2::{Digest, Sha256};

use super::graph::Topology;
use super::map::StreetMap;
use super::profile::RoadClass;
use crate::geo::great_circle::EARTH_RADIUS_M;
use crate::geo::plane::Metres;
use crate::geo::tile::Tile;

/// A unit is about 30 cm at this zoom, so closer views enlarge its tiles.
pub const MAX_ZOOM: u8 = 15;
/// A tile's side, in the units of its lines. It is drawn 512 to 1,024 pixels wide.
const EXTENT: f64 = 4096.0;
/// A corner that moves a line by fewer units than this is left out.
const TOLERANCE: f64 = 1.5;
const MIN_ZOOM_WITH_NAMES: u8 = 13;

#[derive(Debug, Serialize)]
pub struct Drawing<'a> {
    pub extent: f64,
    pub streets: Vec<Street<'a>>,
}

#[derive(Debug, Serialize)]
pub struct Street<'a> {
    #[serde(flatten)]
    pub style: Style<'a>,
    /// A line is the x and y of its start, and then the change in both to each further corner.
    pub lines: Vec<Vec<i32>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Style<'a> {
    pub class: RoadClass,
    pub name: &'a str,
    /// The lines of a one-way street run in the direction of travel.
    pub is_one_way: bool,
}

/// A segment in the direction in which it is drawn.
#[derive(Clone, Copy)]
struct Part {
    segment: u32,
    is_reversed: bool,
}

pub fn draw(map: &StreetMap, tile: Tile) -> Drawing<'_> {
    let topology = map.topology();
    let is_detailed = tile.zoom() >= MIN_ZOOM_WITH_NAMES;
    let mut by_style = BTreeMap::<Style, BTreeSet<u32>>::new();
    for id in segments_of(map, tile) {
        let segment = topology.segment(id);
        let name = &topology.names[segment.name as usize];
        let style = Style {
            class: segment.road.class,
            name: if is_detailed { name } else { "" },
            is_one_way: is_detailed && segment.is_one_way(),
        };
        by_style.entry(style).or_default().insert(id);
    }
    let streets = by_style.into_iter().filter_map(|(style, segments)| {
        let chains = join(topology, segments, style.is_one_way).into_iter();
        let lines = chains.map(|chain| deltas(&simplify(&corners(topology, &chain, tile))));
        let lines: Vec<_> = lines.filter(|line| line.len() > 2).collect();
        (!lines.is_empty()).then_some(Street { style, lines })
    });
    Drawing {
        extent: EXTENT,
        streets: streets.collect(),
    }
}

/// Hashes all that `draw` reads, so two maps with one digest have the same tiles.
pub fn digest(map: &StreetMap) -> [u8; 32] {
    let topology = map.topology();
    let mut hash = Sha256::new();
    for (id, segment) in map.graph.connected_segments() {
        let name = &topology.names[segment.name as usize];
        let vertices = topology.vertices_of(segment);
        let facts = [
            id,
            segment.junctions[0],
            segment.junctions[1],
            segment.road.class as u32,
            u32::from(segment.edges[0].is_some()),
            u32::from(segment.edges[1].is_some()),
            name.len() as u32,
            vertices.len() as u32,
        ];
        hash.update(facts.map(u32::to_le_bytes).as_flattened());
        hash.update(name);
        for vertex in vertices {
            hash.update(vertex.place.lat.to_le_bytes());
            hash.update(vertex.place.lon.to_le_bytes());
        }
    }
    hash.finalize().into()
}

fn min_zoom(class: RoadClass) -> u8 {
    match class {
        RoadClass::Motorway | RoadClass::Main => 0,
        RoadClass::Minor => 11,
        RoadClass::Service => 14,
    }
}

fn segments_of(map: &StreetMap, tile: Tile) -> BTreeSet<u32> {
    // A degree of longitude is nowhere longer than at the equator, so this box is never too narrow.
    let half_m = tile.width_degrees().to_radians() * EARTH_RADIUS_M / 2.0;
    let plane = map.index.plane;
    let [mut top_left, mut bottom_right] = tile.top_and_bottom().map(|place| plane.project(place));
    top_left.east -= half_m;
    bottom_right.east += half_m;
    let topology = map.topology();
    let found = map.index.segments_within([top_left, bottom_right]);
    let found = found.filter(|&id| min_zoom(topology.segment(id).road.class) <= tile.zoom());
    let mut found: BTreeSet<_> = found.collect();
    found.retain(|&id| {
        let vertices = topology.vertices_of(topology.segment(id)).iter();
        let mut across = vertices.map(|vertex| tile.locate(vertex.place)[0]);
        across.clone().any(|x| x >= 0.0) && across.any(|x| x <= 1.0)
    });
    found
}

/// Strings segments together, end to end, which makes fewer lines and leaves room for names.
fn join(topology: &Topology, mut unused: BTreeSet<u32>, is_one_way: bool) -> Vec<Vec<Part>> {
    let part = |segment, is_reversed| Part {
        segment,
        is_reversed,
    };
    let is_driven_backward = |segment| topology.segment(segment).edges[0].is_none();
    let junction = |part: Part, at_end: bool| {
        topology.segment(part.segment).junctions[usize::from(at_end != part.is_reversed)]
    };
    let mut chains = Vec::new();
    while let Some(id) = unused.pop_first() {
        let first = part(id, is_driven_backward(id));
        let mut chain = vec![first];
        // The chain grows from its start, and then from its end.
        for at_end in [false, true] {
            let mut tip = junction(first, at_end);
            while let Some(next) = (topology.segments_at.of(tip).iter())
                .filter(|id| unused.contains(id))
                .flat_map(|&id| [part(id, false), part(id, true)])
                .filter(|next| !is_one_way || next.is_reversed == is_driven_backward(next.segment))
                .find(|&next| junction(next, !at_end) == tip)
            {
                unused.remove(&next.segment);
                chain.push(next);
                tip = junction(next, at_end);
            }
            if !at_end {
                chain.reverse();
            }
        }
        chains.push(chain);
    }
    chains
}

fn corners(topology: &Topology, chain: &[Part], tile: Tile) -> Vec<[f64; 2]> {
    let mut corners = Vec::new();
    for part in chain {
        let start = corners.len();
        for vertex in topology.vertices_of(topology.segment(part.segment)) {
            corners.push(tile.locate(vertex.place).map(|share| share * EXTENT));
        }
        if part.is_reversed {
            corners[start..].reverse();
        }
    }
    corners
}

/// Simplifies a line with the Douglas–Peucker algorithm.
fn simplify(corners: &[[f64; 2]]) -> Vec<[f64; 2]> {
    let point = |index: usize| {
        let [east, north] = corners[index];
        Metres { east, north }
    };
    let mut kept = Vec::from_iter(corners.first().copied());
    let mut start = 0;
    let mut ends = Vec::from_iter(corners.len().checked_sub(1));
    while let Some(&end) = ends.last() {
        let deviation = |index| point(index).distance_to_segment(point(start), point(end));
        let deviations = (start + 1..end).map(|index| (deviation(index), index));
        match deviations.max_by(|(a, _), (b, _)| a.total_cmp(b)) {
            Some((deviation, index)) if deviation > TOLERANCE => ends.push(index),
            _ => {
                kept.push(corners[end]);
                start = end;
                ends.pop();
            }
        }
    }
    kept
}

/// Encodes a line for [`Street::lines`], without the corners that round to the one before.
fn deltas(corners: &[[f64; 2]]) -> Vec<i32> {
    let mut deltas = Vec::new();
    let mut last = [0, 0];
    for corner in corners {
        let [x, y] = corner.map(|units| units.round() as i32);
        if deltas.is_empty() || [x, y] != last {
            deltas.extend([x.wrapping_sub(last[0]), y.wrapping_sub(last[1])]);
        }
        last = [x, y];
    }
    deltas
}
