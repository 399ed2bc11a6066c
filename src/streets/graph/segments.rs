//! Cuts ways into segments, at junctions, at barriers and where nodes are missing.

use rustc_hash::FxHashMap;

use super::adjacency::Adjacency;
use super::topology::{Edge, Junction, Segment, Topology, Vertex};
use crate::geo::great_circle::UnitVector;
use crate::geo::plane::Coordinate;
use crate::streets::osm::{Extract, Way};
use crate::streets::profile::{Access, Passage};

/// A longer segment is dropped, since only a misplaced node can cause one.
const MAX_SEGMENT_M: f64 = 100_000.0;

/// Maps the file's ways and nodes to segments and junctions, for the restrictions that name them.
#[derive(Default)]
pub struct Origins {
    pub segments_of_way: FxHashMap<i64, Vec<u32>>,
    pub junction_of_node: FxHashMap<u32, u32>,
}

/// The nodes of one future segment.
struct Piece<'a> {
    way: &'a Way,
    nodes: Vec<u32>,
    /// At the extract's border, the way goes on to a node that the extract lacks.
    starts_at_border: bool,
    ends_at_border: bool,
}

pub fn cut(extract: &Extract) -> (Topology, Origins) {
    let place = |node: u32| extract.nodes[node as usize].place;
    let mut pieces = pieces(extract);
    pieces.sort_by_cached_key(|piece| z_order(place(piece.nodes[0])));
    let (closed_lines, is_at_closure) = closures(extract);
    let mut junctions = Vec::new();
    let mut segments = Vec::new();
    let mut vertices = Vec::new();
    let mut segments_at = Vec::new();
    let mut origins = Origins::default();
    let mut names = vec![String::new()];
    let mut name_ids = FxHashMap::from_iter([("", 0)]);
    for piece in pieces {
        let way = piece.way;
        let first_vertex = vertices.len();
        let length_m = add_vertices(piece.nodes.iter().copied().map(place), &mut vertices);
        if length_m > MAX_SEGMENT_M {
            vertices.truncate(first_vertex);
            continue;
        }
        let id = segments.len() as u32;
        let mut junction_at = |node: u32, is_border: bool| {
            let junction = *origins.junction_of_node.entry(node).or_insert_with(|| {
                junctions.push(Junction {
                    passage: extract.nodes[node as usize].passage,
                    is_border: false,
                });
                junctions.len() as u32 - 1
            });
            junctions[junction as usize].is_border |= is_border;
            segments_at.push((junction, id));
            junction
        };
        let start = junction_at(piece.nodes[0], piece.starts_at_border);
        let end = junction_at(piece.nodes[piece.nodes.len() - 1], piece.ends_at_border);
        origins.segments_of_way.entry(way.id).or_default().push(id);
        segments.push(Segment {
            junctions: [start, end],
            vertices: first_vertex..vertices.len(),
            length_m,
            road: way.road,
            meets_closure: piece.nodes.iter().any(|&node| is_at_closure[node as usize]),
            name: *name_ids.entry(&way.name).or_insert_with(|| {
                names.push(way.name.clone());
                names.len() as u32 - 1
            }),
            edges: [None; 2],
        });
    }
    // A loop ends twice at one junction.
    segments_at.dedup();
    let mut topology = Topology {
        segments_at: Adjacency::new(junctions.len(), segments_at),
        junctions,
        segments,
        vertices,
        names,
        edges: Vec::new(),
        copies: Vec::new(),
        closed_lines,
        closed_arms: extract.closed_arms.clone(),
    };
    add_edges(&mut topology);
    (topology, origins)
}

/// Returns the lines of the closed streets, and for each node whether it is closed or on one.
fn closures(extract: &Extract) -> (Vec<[Coordinate; 2]>, Vec<bool>) {
    let nodes = extract.nodes.iter();
    let mut is_at_closure: Vec<_> = nodes.map(|node| node.passage == Passage::Closed).collect();
    let mut lines = Vec::new();
    for way in extract.ways.iter().filter(|way| way.road.has_closure) {
        for pair in way.nodes.windows(2) {
            if let [Some(from), Some(to)] = *pair {
                lines.push([from, to].map(|node| extract.nodes[node as usize].place));
                is_at_closure[from as usize] = true;
                is_at_closure[to as usize] = true;
            }
        }
    }
    (lines, is_at_closure)
}

fn pieces(extract: &Extract) -> Vec<Piece<'_>> {
    let is_open = |way: &&Way| way.road.access != [Access::No; 2];
    let open_ways = || extract.ways.iter().filter(is_open);
    let mut uses = vec![0_u8; extract.nodes.len()];
    for &node in open_ways().flat_map(|way| &way.nodes).flatten() {
        uses[node as usize] = uses[node as usize].saturating_add(1);
    }
    let is_junction = |node: u32| {
        uses[node as usize] > 1 || extract.nodes[node as usize].passage != Passage::Free
    };
    let mut pieces = Vec::new();
    for way in open_ways() {
        let is_missing = |index: usize| way.nodes.get(index) == Some(&None);
        let mut start = 0;
        for (index, node) in way.nodes.iter().enumerate() {
            let Some(node) = *node else {
                start = index + 1;
                continue;
            };
            let is_last = index + 1 == way.nodes.len() || is_missing(index + 1);
            if index > start && (is_last || is_junction(node)) {
                pieces.push(Piece {
                    way,
                    nodes: way.nodes[start..=index].iter().flatten().copied().collect(),
                    starts_at_border: start > 0 && is_missing(start - 1),
                    ends_at_border: is_missing(index + 1),
                });
                start = index;
            }
        }
    }
    pieces
}

/// Appends the places as vertices, and returns the length of their line.
fn add_vertices(places: impl Iterator<Item = Coordinate>, vertices: &mut Vec<Vertex>) -> f64 {
    let mut along_m = 0.0;
    let mut last = None;
    for place in places {
        let here = UnitVector::from(place.position());
        along_m += last.replace(here).map_or(0.0, |last| here.distance_m(last));
        vertices.push(Vertex { place, along_m });
    }
    along_m
}

fn add_edges(topology: &mut Topology) {
    for (id, segment) in (0..).zip(&mut topology.segments) {
        for direction in (0..2).filter(|&direction| segment.road.access[direction] != Access::No) {
            segment.edges[direction] = Some(topology.edges.len() as u32);
            topology.edges.push(Edge {
                segment: id,
                is_reversed: direction == 1,
                headings: None,
            });
        }
    }
    for edge in topology.edge_ids() {
        let start = topology.heading_on(edge, 0.0);
        let end = topology.heading_on(edge, topology.length_m(edge));
        topology.edges[edge as usize].headings = start.zip(end).map(Into::into);
    }
}

/// Interleaves the bits of the two coordinates, so that near places mostly sort near each other.
fn z_order(place: Coordinate) -> u64 {
    let lat = u64::from(place.lat.cast_unsigned());
    let lon = u64::from(place.lon.cast_unsigned());
    (0..32).fold(0, |order, bit| {
        order | (lat >> bit & 1) << (2 * bit) | (lon >> bit & 1) << (2 * bit + 1)
    })
}
