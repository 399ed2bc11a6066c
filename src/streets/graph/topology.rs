//! Junctions, the segments of street between them, and the directions in which those are driven.

use std::ops::Range;

use super::adjacency::Adjacency;
use crate::geo::heading::Heading;
use crate::geo::plane::Coordinate;
use crate::streets::profile::{Access, Road};

pub type EdgeId = u32;

/// A heading is taken over this much street, so that a kink at the very end does not decide it.
const HEADING_SPAN_M: f64 = 8.0;

#[derive(Clone, Copy)]
pub struct Junction {
    pub is_barrier: bool,
    /// The street goes on, but the extract does not.
    pub is_border: bool,
}

pub struct Segment {
    pub junctions: [u32; 2],
    /// Its part of [`Topology::vertices`].
    pub vertices: Range<usize>,
    pub length_m: f64,
    pub road: Road,
    /// An index into [`Topology::names`].
    pub name: u32,
    /// Along its vertices, and against them.
    pub edges: [Option<EdgeId>; 2],
}

/// A corner of a segment's line.
#[derive(Clone, Copy)]
pub struct Vertex {
    pub place: Coordinate,
    /// From the segment's first vertex.
    pub along_m: f64,
}

/// One direction of a segment.
#[derive(Clone, Copy)]
pub struct Edge {
    pub segment: u32,
    pub is_reversed: bool,
    /// At its start and its end. `None` where it has no length.
    pub headings: Option<[Heading; 2]>,
}

pub struct Topology {
    pub junctions: Vec<Junction>,
    /// Neighbours on the ground are mostly neighbours here, which keeps searches in cache.
    pub segments: Vec<Segment>,
    pub vertices: Vec<Vertex>,
    /// The first is empty, for streets with no name.
    pub names: Vec<String>,
    /// An edge within a restriction that runs via a way has a copy for those who came that way.
    pub edges: Vec<Edge>,
    /// Each edge that has copies, with one of them, in order.
    pub copies: Vec<(EdgeId, EdgeId)>,
    /// For each junction, the segments that end there.
    pub segments_at: Adjacency<u32>,
}

impl Topology {
    #[inline]
    pub fn edge(&self, edge: EdgeId) -> Edge {
        self.edges[edge as usize]
    }

    #[inline]
    pub fn segment_of(&self, edge: EdgeId) -> &Segment {
        &self.segments[self.edge(edge).segment as usize]
    }

    pub fn length_m(&self, edge: EdgeId) -> f64 {
        self.segment_of(edge).length_m
    }

    pub fn access(&self, edge: EdgeId) -> Access {
        self.segment_of(edge).road.access[usize::from(self.edge(edge).is_reversed)]
    }

    pub fn speed_kmh(&self, edge: EdgeId) -> f32 {
        self.segment_of(edge).road.speed_kmh[usize::from(self.edge(edge).is_reversed)]
    }

    pub fn name(&self, edge: EdgeId) -> &str {
        &self.names[self.segment_of(edge).name as usize]
    }

    /// The junction that an edge leads to.
    pub fn head(&self, edge: EdgeId) -> u32 {
        self.segment_of(edge).junctions[usize::from(!self.edge(edge).is_reversed)]
    }

    /// The edge itself, or the one that it is a copy of.
    pub fn original(&self, edge: EdgeId) -> EdgeId {
        let side = usize::from(self.edge(edge).is_reversed);
        self.segment_of(edge).edges[side].unwrap_or(edge)
    }

    /// An original edge, and then its copies.
    pub fn with_copies(&self, edge: EdgeId) -> impl Iterator<Item = EdgeId> {
        let first = self.copies.partition_point(|pair| pair.0 < edge);
        let copies = self.copies[first..].iter();
        let copies = copies.map_while(move |pair| (pair.0 == edge).then_some(pair.1));
        std::iter::once(edge).chain(copies)
    }

    /// The original edges that start at a junction.
    pub fn leaving(&self, junction: u32) -> impl Iterator<Item = EdgeId> {
        self.segments_at.of(junction).iter().flat_map(move |&id| {
            let segment = &self.segments[id as usize];
            let sides = segment.junctions.into_iter().zip(segment.edges);
            sides.filter_map(move |(start, edge)| edge.filter(|_| start == junction))
        })
    }

    /// Degrees to the right, from -180 to 180, in going from one edge on to the next.
    pub fn turn_angle(&self, from: EdgeId, to: EdgeId) -> f32 {
        let (from, to) = (self.edge(from), self.edge(to));
        if from.segment == to.segment && from.is_reversed != to.is_reversed {
            return 180.0;
        }
        let headings = from.headings.zip(to.headings);
        headings.map_or(0.0, |(from, to)| from[1].turn_to(to[0]))
    }

    pub fn vertices_of(&self, segment: &Segment) -> &[Vertex] {
        &self.vertices[segment.vertices.clone()]
    }

    /// The place so far from the start of an edge.
    pub fn place_on(&self, edge: EdgeId, offset_m: f64) -> Coordinate {
        let segment = self.segment_of(edge);
        let along_m = match self.edge(edge).is_reversed {
            true => segment.length_m - offset_m,
            false => offset_m,
        };
        let vertices = self.vertices_of(segment);
        let next = vertices.partition_point(|vertex| vertex.along_m < along_m);
        let next = next.clamp(1, vertices.len() - 1);
        let (before, after) = (vertices[next - 1], vertices[next]);
        let share = (along_m - before.along_m) / (after.along_m - before.along_m).max(1e-9);
        before.place.towards(after.place, share.clamp(0.0, 1.0))
    }

    /// The direction of an edge around that place.
    pub fn heading_on(&self, edge: EdgeId, offset_m: f64) -> Option<Heading> {
        let length_m = self.length_m(edge);
        let start_m = (offset_m - HEADING_SPAN_M / 2.0).min(length_m - HEADING_SPAN_M);
        let [from, to] = [0.0, HEADING_SPAN_M].map(|it| self.place_on(edge, start_m.max(0.0) + it));
        Heading::between(from, to)
    }

    /// The line of a stretch of an edge, in driving order.
    pub fn line(&self, edge: EdgeId, stretch: Range<f64>) -> impl Iterator<Item = Coordinate> {
        let (segment, is_reversed) = (self.segment_of(edge), self.edge(edge).is_reversed);
        let vertices = self.vertices_of(segment);
        let [start, end] = [stretch.start, stretch.end].map(|it| self.place_on(edge, it));
        let corners = (1..vertices.len() - 1).filter_map(move |index| {
            let vertex = vertices[if is_reversed {
                vertices.len() - 1 - index
            } else {
                index
            }];
            let offset_m = match is_reversed {
                true => segment.length_m - vertex.along_m,
                false => vertex.along_m,
            };
            stretch.contains(&offset_m).then_some(vertex.place)
        });
        std::iter::once(start).chain(corners).chain([end])
    }
}
