//! What an edge costs.
//!
//! A cost is two whole numbers in one word. The upper half is the weight, which includes penalties
//! and decides the path. The lower half is the true length or time, which is reported. Comparing
//! words breaks ties in weight by length, so every search finds the same figure.

use crate::streets::graph::{EdgeId, Topology, Turn};
use crate::streets::snap::Anchor;

pub type Cost = u64;

/// This stands for infinity, and the sum of two such costs cannot overflow.
pub const UNREACHED: Cost = 2_000_000_000 << 32;
const MAX_EDGE_UNITS: f64 = 200_000_000.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Metric {
    Distance,
    Time,
}

impl Metric {
    /// Returns the units in a metre or a second. They agree at 36 km/h, so penalties fit both.
    fn units(self) -> f64 {
        match self {
            Self::Distance => 1_000.0,
            Self::Time => 10_000.0,
        }
    }

    /// Returns the metres or seconds that `length_m` of an edge take.
    pub fn of(self, topology: &Topology, edge: EdgeId, length_m: f64) -> f64 {
        match self {
            Self::Distance => length_m,
            Self::Time => length_m * 3.6 / f64::from(topology.speed_kmh(edge)),
        }
    }
}

/// The cost of each edge under one metric.
#[derive(Clone)]
pub struct Costs {
    metric: Metric,
    of_edge: Vec<Cost>,
}

impl Costs {
    /// `factor` gives each edge's weight, as a multiple of its cost from 1 to 2.
    pub fn new(topology: &Topology, metric: Metric, factor: impl Fn(EdgeId) -> f64) -> Self {
        let cost = |edge| {
            let value = metric.of(topology, edge, topology.length_m(edge)) * metric.units();
            let value = value.min(MAX_EDGE_UNITS);
            pack(value * factor(edge), value)
        };
        Self {
            metric,
            of_edge: topology.edge_ids().map(cost).collect(),
        }
    }

    #[inline]
    pub fn of(&self, edge: EdgeId) -> Cost {
        self.of_edge[edge as usize]
    }

    /// Returns the cost from the start of an anchor's edge to the anchor.
    pub(super) fn before(&self, topology: &Topology, anchor: Anchor) -> Cost {
        let share = (anchor.offset_m / topology.length_m(anchor.edge).max(1e-9)).clamp(0.0, 1.0);
        let cost = self.of(anchor.edge);
        let part = |units: u32| f64::from(units) * share;
        pack(part(weight(cost)), part(reported(cost)))
    }

    /// Returns the cost from an anchor to the end of its edge.
    pub(super) fn after(&self, topology: &Topology, anchor: Anchor) -> Cost {
        self.of(anchor.edge) - self.before(topology, anchor)
    }

    /// Converts a cost to metres or seconds, which are infinite where there is no path.
    pub(super) fn value(&self, cost: Cost) -> f64 {
        if cost >= UNREACHED {
            return f64::INFINITY;
        }
        f64::from(reported(cost)) / self.metric.units()
    }

    /// Converts metres or seconds to the lower half of a cost, rounding up.
    pub(super) fn limit(&self, value: f64) -> u32 {
        (value * self.metric.units()).ceil() as u32
    }
}

fn pack(weight: f64, reported: f64) -> Cost {
    (weight.round() as u64) << 32 | reported.round() as u64
}

#[inline]
pub fn weight(cost: Cost) -> u32 {
    (cost >> 32) as u32
}

#[inline]
pub fn reported(cost: Cost) -> u32 {
    cost as u32
}

#[inline]
pub fn of_turn(turn: Turn) -> Cost {
    u64::from(turn.penalty) << 32
}
