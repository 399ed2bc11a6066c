//! A path through the streets.

use std::ops::Range;

use super::cost::Metric;
use crate::geo::plane::Coordinate;
use crate::streets::graph::{EdgeId, Topology};

/// All or part of one edge.
#[derive(Debug, Clone)]
pub struct Stretch {
    pub edge: EdgeId,
    /// Metres from the start of the edge.
    pub offsets: Range<f64>,
}

impl Stretch {
    pub fn length_m(&self) -> f64 {
        (self.offsets.end - self.offsets.start).max(0.0)
    }
}

#[derive(Debug, Clone, Default)]
pub struct Path {
    pub stretches: Vec<Stretch>,
}

impl Path {
    /// Adds a path that starts where this one ends.
    pub fn append(&mut self, next: Self) {
        let mut stretches = next.stretches.into_iter();
        if let Some(last) = self.stretches.last_mut()
            && let Some(first) = stretches.next()
        {
            last.offsets.end = first.offsets.end;
        }
        self.stretches.extend(stretches);
    }

    /// Returns the path's metres or seconds.
    pub fn measure(&self, topology: &Topology, metric: Metric) -> f64 {
        let of = |stretch: &Stretch| metric.of(topology, stretch.edge, stretch.length_m());
        self.stretches.iter().map(of).sum()
    }

    /// Returns the path's geometry, in which no place comes twice in a row.
    pub fn line(&self, topology: &Topology) -> Vec<Coordinate> {
        let mut line = Vec::new();
        for &Stretch { edge, ref offsets } in &self.stretches {
            let vertices = topology.vertices_of(topology.segment_of(edge));
            let corners = vertices[1..vertices.len() - 1].iter();
            let is_passed = |along_m| offsets.contains(&topology.directed_m(edge, along_m));
            let passed = corners.filter(|corner| is_passed(corner.along_m));
            line.push(topology.place_on(edge, offsets.start));
            if topology.edge(edge).is_reversed {
                line.extend(passed.rev().map(|corner| corner.place));
            } else {
                line.extend(passed.map(|corner| corner.place));
            }
            line.push(topology.place_on(edge, offsets.end));
        }
        line.dedup();
        line
    }
}
