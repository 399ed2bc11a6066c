//! The streets of one map tile, as lines for a page to draw.
//!
//! A tile holds only what shows at its zoom. Its lines are not cut at its edges, so that a name can
//! run across them.

use std::collections::BTreeMap;

use serde::Serialize;

use super::graph::Topology;
use super::map::StreetMap;
use super::profile::RoadClass;
use crate::geo::great_circle::EARTH_RADIUS_M;
use crate::geo::plane::Metres;
use crate::geo::tile::Tile;

/// Its units are about 30 cm at the equator, so closer views enlarge this zoom.
pub const DEEPEST_ZOOM: u8 = 15;
/// A tile's side, in the units of its lines. It is drawn 512 to 1,024 pixels wide.
const EXTENT: f64 = 4096.0;
/// A corner that moves a line by fewer units than this is left out.
const TOLERANCE: f64 = 1.5;
const LEAST_ZOOM_WITH_NAMES: u8 = 13;

#[derive(Debug, Serialize)]
pub struct Drawing<'a> {
    pub extent: f64,
    pub streets: Vec<Street<'a>>,
}

#[derive(Debug, Serialize)]
pub struct Street<'a> {
    #[serde(flatten)]
    pub style: Style<'a>,
    /// Each is x and y of its start, and then the change in both to each further corner.
    pub lines: Vec<Vec<i32>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Style<'a> {
    pub class: RoadClass,
    pub name: &'a str,
    /// Its lines then run the way that it is driven.
    pub is_one_way: bool,
}

/// A segment, and whether it is drawn against its vertices.
type Part = (u32, bool);

pub fn draw(map: &StreetMap, tile: Tile) -> Drawing<'_> {
    let (topology, is_named) = (map.topology(), tile.zoom() >= LEAST_ZOOM_WITH_NAMES);
    let mut by_style = BTreeMap::<Style, Vec<Part>>::new();
    for id in segments_of(map, tile) {
        let segment = &topology.segments[id as usize];
        let style = Style {
            class: segment.road.class,
            name: match is_named {
                true => &topology.names[segment.name as usize],
                false => "",
            },
            is_one_way: is_named && segment.edges.contains(&None),
        };
        let part = (id, segment.edges[0].is_none());
        by_style.entry(style).or_default().push(part);
    }
    let streets = by_style.into_iter().map(|(style, parts)| {
        let chains = join(topology, &parts, style.is_one_way).into_iter();
        let lines = chains.map(|chain| deltas(&simplify(corners(topology, &chain, tile))));
        let lines = lines.filter(|line| line.len() > 2).collect();
        Street { style, lines }
    });
    Drawing {
        extent: EXTENT,
        streets: streets.filter(|it| !it.lines.is_empty()).collect(),
    }
}

fn least_zoom(class: RoadClass) -> u8 {
    match class {
        RoadClass::Motorway | RoadClass::Main => 0,
        RoadClass::Minor => 11,
        RoadClass::Service => 14,
    }
}

fn segments_of(map: &StreetMap, tile: Tile) -> Vec<u32> {
    // A degree of longitude is nowhere longer than at the equator, so this box is never too narrow.
    let half_m = tile.width_degrees().to_radians() * EARTH_RADIUS_M / 2.0;
    let [top, bottom] = tile.top_and_bottom().map(|it| map.index.plane.project(it));
    let corners = [(top, -half_m), (bottom, half_m)].map(|(middle, shift_m)| Metres {
        east: middle.east + shift_m,
        ..middle
    });
    let topology = map.topology();
    let segment = |id: &u32| &topology.segments[*id as usize];
    let found = map.index.segments_within(corners);
    let found = found.filter(|id| least_zoom(segment(id).road.class) <= tile.zoom());
    let mut found: Vec<_> = found.collect();
    found.sort_unstable();
    found.dedup();
    found.retain(|id| {
        let vertices = topology.vertices_of(segment(id)).iter();
        let mut across = vertices.map(|vertex| tile.locate(vertex.place)[0]);
        across.clone().any(|x| x >= 0.0) && across.any(|x| x <= 1.0)
    });
    found
}

/// Strings segments together, end to end, which makes fewer lines and leaves room for names.
fn join(topology: &Topology, parts: &[Part], is_one_way: bool) -> Vec<Vec<Part>> {
    let mut open: BTreeMap<u32, bool> = parts.iter().copied().collect();
    let junction = |(id, is_reversed): Part, is_end: bool| {
        topology.segments[id as usize].junctions[usize::from(is_reversed != is_end)]
    };
    let mut chains = Vec::new();
    while let Some(first) = open.pop_first() {
        let mut chain = vec![first];
        for is_forward in [false, true] {
            let mut last = first;
            loop {
                let at = junction(last, is_forward);
                let ids = topology.segments_at.of(at).iter();
                let mut ways = ids.flat_map(|&id| [(id, false), (id, true)]);
                let is_open = |&(id, is_reversed): &Part| {
                    (open.get(&id)).is_some_and(|&own| own == is_reversed || !is_one_way)
                };
                let Some(next) = ways.find(|it| is_open(it) && junction(*it, !is_forward) == at)
                else {
                    break;
                };
                open.remove(&next.0);
                chain.push(next);
                last = next;
            }
            if !is_forward {
                chain.reverse();
            }
        }
        chains.push(chain);
    }
    chains
}

fn corners(topology: &Topology, chain: &[Part], tile: Tile) -> Vec<[f64; 2]> {
    let mut corners = Vec::new();
    for &(id, is_reversed) in chain {
        let vertices = topology.vertices_of(&topology.segments[id as usize]).iter();
        let start = corners.len();
        corners.extend(vertices.map(|it| tile.locate(it.place).map(|share| share * EXTENT)));
        if is_reversed {
            corners[start..].reverse();
        }
    }
    corners
}

/// Douglas–Peucker.
fn simplify(corners: Vec<[f64; 2]>) -> Vec<[f64; 2]> {
    let flat = |at: usize| Metres {
        east: corners[at][0],
        north: corners[at][1],
    };
    let mut kept = Vec::from_iter(corners.first().copied());
    let (mut start, mut ends) = (0, Vec::from_iter(corners.len().checked_sub(1)));
    while let Some(&end) = ends.last() {
        let off = |at| (flat(at).distance_to_segment(flat(start), flat(end)), at);
        let furthest = (start + 1..end).map(off).max_by(|a, b| a.0.total_cmp(&b.0));
        match furthest.filter(|&(off, _)| off > TOLERANCE) {
            Some((_, at)) => ends.push(at),
            None => {
                kept.push(corners[end]);
                start = end;
                ends.pop();
            }
        }
    }
    kept
}

fn deltas(corners: &[[f64; 2]]) -> Vec<i32> {
    let mut corners: Vec<_> = (corners.iter())
        .map(|corner| corner.map(|it| it.round() as i32))
        .collect();
    corners.dedup();
    let befores = std::iter::once(&[0, 0]).chain(&corners);
    let steps = befores.zip(&corners);
    steps
        .flat_map(|(before, now)| [0, 1].map(|axis| now[axis].wrapping_sub(before[axis])))
        .collect()
}
