//! Cuts ways into segments, at junctions, at barriers and where nodes are missing.

use rustc_hash::FxHashMap;

use super::adjacency::Adjacency;
use super::topology::{Edge, Junction, Segment, Topology, Vertex};
use crate::geo::great_circle::UnitVector;
use crate::geo::plane::Coordinate;
use crate::streets::osm::Extract;
use crate::streets::profile::Access;

/// Only a misplaced node makes a longer one.
const LONGEST_SEGMENT_M: f64 = 100_000.0;

/// Where the elements of the file went, for the restrictions that name them.
#[derive(Default)]
pub struct Origins {
    pub segments_of_way: FxHashMap<i64, Vec<u32>>,
    pub junction_of_node: FxHashMap<u32, u32>,
}

/// The nodes of one future segment.
struct Piece {
    way: usize,
    nodes: Vec<u32>,
    /// Whether the way goes on to a missing node, at either end.
    is_cut: [bool; 2],
}

pub fn cut(extract: &Extract) -> (Topology, Origins) {
    let place = |node: u32| extract.nodes[node as usize].place;
    let mut pieces = pieces(extract);
    pieces.sort_by_cached_key(|piece| z_order(place(piece.nodes[0])));
    let (mut junctions, mut segments, mut vertices) = (Vec::new(), Vec::new(), Vec::new());
    let (mut origins, mut ends) = (Origins::default(), Vec::new());
    let mut names = vec![String::new()];
    let mut name_ids = FxHashMap::from_iter([("", 0)]);
    for piece in pieces {
        let (way, first_vertex) = (&extract.ways[piece.way], vertices.len());
        let length_m = measure(piece.nodes.iter().copied().map(place), &mut vertices);
        if length_m > LONGEST_SEGMENT_M {
            vertices.truncate(first_vertex);
            continue;
        }
        let id = segments.len() as u32;
        let pair = [0, 1].map(|end| {
            let node = piece.nodes[end * (piece.nodes.len() - 1)];
            let junction = *origins.junction_of_node.entry(node).or_insert_with(|| {
                junctions.push(Junction {
                    is_barrier: extract.nodes[node as usize].is_barrier,
                    is_border: false,
                });
                junctions.len() as u32 - 1
            });
            junctions[junction as usize].is_border |= piece.is_cut[end];
            ends.push((junction, id));
            junction
        });
        origins.segments_of_way.entry(way.id).or_default().push(id);
        segments.push(Segment {
            junctions: pair,
            vertices: first_vertex..vertices.len(),
            length_m,
            road: way.road,
            name: *name_ids.entry(&way.name).or_insert_with(|| {
                names.push(way.name.clone());
                names.len() as u32 - 1
            }),
            edges: [None; 2],
        });
    }
    // A loop ends twice at one junction.
    ends.dedup();
    let mut topology = Topology {
        segments_at: Adjacency::new(junctions.len(), ends),
        junctions,
        segments,
        vertices,
        names,
        edges: Vec::new(),
        copies: Vec::new(),
    };
    add_edges(&mut topology);
    (topology, origins)
}

fn pieces(extract: &Extract) -> Vec<Piece> {
    let mut uses = vec![0_u8; extract.nodes.len()];
    for &node in extract.ways.iter().flat_map(|way| &way.nodes).flatten() {
        uses[node as usize] = uses[node as usize].saturating_add(1);
    }
    let is_junction =
        |node: u32| uses[node as usize] > 1 || extract.nodes[node as usize].is_barrier;
    let mut pieces = Vec::new();
    for (way, all) in extract.ways.iter().map(|way| &way.nodes).enumerate() {
        let is_missing = |index: usize| all.get(index) == Some(&None);
        let mut start = 0;
        for (index, node) in all.iter().enumerate() {
            let Some(node) = *node else {
                start = index + 1;
                continue;
            };
            let is_last = index + 1 == all.len() || is_missing(index + 1);
            if index > start && (is_last || is_junction(node)) {
                pieces.push(Piece {
                    way,
                    nodes: all[start..=index].iter().flatten().copied().collect(),
                    is_cut: [is_missing(start.wrapping_sub(1)), is_missing(index + 1)],
                });
                start = index;
            }
        }
    }
    pieces
}

/// Appends the places as vertices, and returns the length of their line.
fn measure(places: impl Iterator<Item = Coordinate>, vertices: &mut Vec<Vertex>) -> f64 {
    let (mut along_m, mut last) = (0.0, None);
    for place in places {
        let here = UnitVector::from(place.position());
        along_m += last.replace(here).map_or(0.0, |last| here.distance_m(last));
        vertices.push(Vertex { place, along_m });
    }
    along_m
}

fn add_edges(topology: &mut Topology) {
    for segment in 0..topology.segments.len() {
        for side in 0..2 {
            if topology.segments[segment].road.access[side] == Access::No {
                continue;
            }
            let id = topology.edges.len() as u32;
            topology.segments[segment].edges[side] = Some(id);
            topology.edges.push(Edge {
                segment: segment as u32,
                is_reversed: side == 1,
                headings: None,
            });
            let [start, end] = [0.0, topology.length_m(id)].map(|it| topology.heading_on(id, it));
            topology.edges[id as usize].headings = start.zip(end).map(Into::into);
        }
    }
}

/// Interleaves the bits of the two coordinates, so that near places mostly sort near each other.
fn z_order(place: Coordinate) -> u64 {
    let [lat, lon] = [place.lat, place.lon].map(|it| u64::from(it.cast_unsigned()));
    (0..32).fold(0, |order, bit| {
        order | (lat >> bit & 1) << (2 * bit) | (lon >> bit & 1) << (2 * bit + 1)
    })
}
