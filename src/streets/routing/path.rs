//! A way through the streets.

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

    /// Its metres or seconds.
    pub fn measure(&self, topology: &Topology, metric: Metric) -> f64 {
        let of = |stretch: &Stretch| metric.of(topology, stretch.edge, stretch.length_m());
        self.stretches.iter().map(of).sum()
    }

    /// No place comes twice in a row.
    pub fn line(&self, topology: &Topology) -> Vec<Coordinate> {
        let line = |stretch: &Stretch| topology.line(stretch.edge, stretch.offsets.clone());
        let mut line: Vec<_> = self.stretches.iter().flat_map(line).collect();
        line.dedup();
        line
    }
}
