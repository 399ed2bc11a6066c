//! Junctions, the segments of street between them, and the directions in which those are driven.

use std::ops::Range;

use super::adjacency::Adjacency;
use crate::geo::heading::Heading;
use crate::geo::plane::Coordinate;
use crate::streets::osm::ClosedArm;
use crate::streets::profile::{Access, Passage, Road};

pub type EdgeId = u32;

/// A heading is taken over this much street, so that a kink at the very end does not decide it.
const HEADING_SPAN_M: f64 = 8.0;

#[derive(Clone, Copy)]
pub struct Junction {
    pub passage: Passage,
    /// Whether the extract ends here although the street goes on.
    pub is_border: bool,
}

/// The part of a way between two neighbouring junctions.
pub struct Segment {
    /// The junctions at the first vertex and at the last.
    pub junctions: [u32; 2],
    /// A range of [`Topology::vertices`].
    pub vertices: Range<usize>,
    pub length_m: f64,
    pub road: Road,
    /// Whether a street or a node that is closed to taxis lies anywhere on the segment.
    pub meets_closure: bool,
    /// An index into [`Topology::names`].
    pub name: u32,
    /// The forward and the backward edge. A direction that is closed to taxis has none.
    pub edges: [Option<EdgeId>; 2],
}

impl Segment {
    pub fn is_one_way(&self) -> bool {
        self.edges.contains(&None)
    }
}

/// A corner of a segment's line.
#[derive(Clone, Copy)]
pub struct Vertex {
    pub place: Coordinate,
    /// The distance from the segment's first vertex.
    pub along_m: f64,
}

/// One direction of a segment.
#[derive(Clone, Copy)]
pub struct Edge {
    pub segment: u32,
    pub is_reversed: bool,
    /// The headings at the start and at the end. An edge of no length has none.
    pub headings: Option<[Heading; 2]>,
}

impl Edge {
    /// Returns the index of this direction in a `[forward, backward]` pair.
    fn direction(self) -> usize {
        usize::from(self.is_reversed)
    }
}

pub struct Topology {
    pub junctions: Vec<Junction>,
    /// Neighbours on the ground are mostly neighbours here, which keeps searches in cache.
    pub segments: Vec<Segment>,
    pub vertices: Vec<Vertex>,
    /// The first name is empty, and stands for every unnamed street.
    pub names: Vec<String>,
    /// The original edges, followed by the copies that restrictions and U-turns need (see `turns`).
    pub edges: Vec<Edge>,
    /// Sorted pairs of an original edge and a copy of it.
    pub copies: Vec<(EdgeId, EdgeId)>,
    /// For each junction, the segments that end there.
    pub segments_at: Adjacency<u32>,
    /// The straight pieces of the streets that are closed to taxis, in one direction or both.
    pub closed_lines: Vec<[Coordinate; 2]>,
    /// The streets that a driver sees but may not take in either direction, sorted by place.
    pub closed_arms: Vec<ClosedArm>,
}

impl Topology {
    #[inline]
    pub fn edge(&self, edge: EdgeId) -> Edge {
        self.edges[edge as usize]
    }

    #[inline]
    pub fn segment(&self, segment: u32) -> &Segment {
        &self.segments[segment as usize]
    }

    #[inline]
    pub fn segment_of(&self, edge: EdgeId) -> &Segment {
        self.segment(self.edge(edge).segment)
    }

    pub fn edge_ids(&self) -> Range<EdgeId> {
        0..self.edges.len() as EdgeId
    }

    pub fn original_edge_ids(&self) -> Range<EdgeId> {
        0..(self.edges.len() - self.copies.len()) as EdgeId
    }

    pub fn length_m(&self, edge: EdgeId) -> f64 {
        self.segment_of(edge).length_m
    }

    pub fn access(&self, edge: EdgeId) -> Access {
        self.segment_of(edge).road.access[self.edge(edge).direction()]
    }

    pub fn speed_kmh(&self, edge: EdgeId) -> f32 {
        self.segment_of(edge).road.speed_kmh[self.edge(edge).direction()]
    }

    pub fn name(&self, edge: EdgeId) -> &str {
        &self.names[self.segment_of(edge).name as usize]
    }

    /// Returns the junction that an edge leads to.
    pub fn head(&self, edge: EdgeId) -> u32 {
        self.segment_of(edge).junctions[1 - self.edge(edge).direction()]
    }

    /// Returns the edge that `edge` is a copy of, or else `edge` itself.
    pub fn original(&self, edge: EdgeId) -> EdgeId {
        self.segment_of(edge).edges[self.edge(edge).direction()].unwrap_or(edge)
    }

    pub fn with_copies(&self, edge: EdgeId) -> impl Iterator<Item = EdgeId> {
        let first = self.copies.partition_point(|&(source, _)| source < edge);
        let copies = self.copies[first..].iter();
        let copies = copies.map_while(move |&(source, copy)| (source == edge).then_some(copy));
        std::iter::once(edge).chain(copies)
    }

    /// Returns the original edges that start where `edge` ends, whether or not the turn is legal.
    pub fn exits(&self, edge: EdgeId) -> impl Iterator<Item = EdgeId> {
        let junction = self.head(edge);
        self.segments_at.of(junction).iter().flat_map(move |&id| {
            let segment = self.segment(id);
            let directions = segment.junctions.into_iter().zip(segment.edges);
            directions.filter_map(move |(start, exit)| exit.filter(|_| start == junction))
        })
    }

    /// Returns the angle of a turn in degrees, from -180 to 180. Right turns are positive.
    pub fn turn_angle(&self, from: EdgeId, to: EdgeId) -> f32 {
        let from = self.edge(from);
        let to = self.edge(to);
        if from.segment == to.segment && from.is_reversed != to.is_reversed {
            return 180.0;
        }
        let headings = from.headings.zip(to.headings);
        headings.map_or(0.0, |([_, before], [after, _])| before.turn_to(after))
    }

    pub fn vertices_of(&self, segment: &Segment) -> &[Vertex] {
        &self.vertices[segment.vertices.clone()]
    }

    /// Converts a distance along a segment to an offset from the start of its `edge`, or back.
    pub fn directed_m(&self, edge: EdgeId, distance_m: f64) -> f64 {
        if self.edge(edge).is_reversed {
            self.length_m(edge) - distance_m
        } else {
            distance_m
        }
    }

    /// Returns the place `offset_m` from the start of an edge.
    pub fn place_on(&self, edge: EdgeId, offset_m: f64) -> Coordinate {
        let along_m = self.directed_m(edge, offset_m);
        let vertices = self.vertices_of(self.segment_of(edge));
        let next = vertices.partition_point(|vertex| vertex.along_m < along_m);
        let next = next.clamp(1, vertices.len() - 1);
        let before = vertices[next - 1];
        let after = vertices[next];
        let share = (along_m - before.along_m) / (after.along_m - before.along_m).max(1e-9);
        before.place.towards(after.place, share.clamp(0.0, 1.0))
    }

    /// Returns the heading `offset_m` from the start of an edge.
    pub fn heading_on(&self, edge: EdgeId, offset_m: f64) -> Option<Heading> {
        let length_m = self.length_m(edge);
        let start_m = (offset_m - HEADING_SPAN_M / 2.0).min(length_m - HEADING_SPAN_M);
        let from = self.place_on(edge, start_m.max(0.0));
        let to = self.place_on(edge, start_m.max(0.0) + HEADING_SPAN_M);
        Heading::between(from, to)
    }
}
