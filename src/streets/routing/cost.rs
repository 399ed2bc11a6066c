//! What an edge costs.
//!
//! A cost is two whole numbers in one word. The upper half is the weight, which includes penalties
//! and decides the path. The lower half is the true length or time, which is reported. Comparing
//! words breaks ties in weight by length, so every search finds the same figure.

use crate::streets::graph::{Topology, Turn};
use crate::streets::snap::Anchor;

pub type Cost = u64;

/// Any sum of this with an edge and a turn stays in range.
pub const UNREACHED: Cost = 3_000_000_000 << 32;
const LONGEST_EDGE: f64 = 200_000_000.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Metric {
    Distance,
    Time,
}

impl Metric {
    /// Units in a metre or a second. At 36 km/h the two are equal, so penalties suit both.
    fn units(self) -> f64 {
        match self {
            Self::Distance => 1_000.0,
            Self::Time => 10_000.0,
        }
    }

    /// The metres or seconds of a stretch of an edge.
    pub fn of(self, topology: &Topology, edge: u32, length_m: f64) -> f64 {
        match self {
            Self::Distance => length_m,
            Self::Time => length_m * 3.6 / f64::from(topology.speed_kmh(edge)),
        }
    }
}

/// The cost of each edge under one metric.
pub struct Costs {
    metric: Metric,
    of_edge: Vec<Cost>,
}

impl Costs {
    /// `factor` gives each edge's weight, as a multiple of its cost from 1 to 2.
    pub fn new(topology: &Topology, metric: Metric, factor: impl Fn(u32) -> f64) -> Self {
        let cost = |edge| {
            let value = metric.of(topology, edge, topology.length_m(edge)) * metric.units();
            let value = value.min(LONGEST_EDGE);
            join(value * factor(edge), value)
        };
        Self {
            metric,
            of_edge: (0..topology.edges.len() as u32).map(cost).collect(),
        }
    }

    #[inline]
    pub fn of(&self, edge: u32) -> Cost {
        self.of_edge[edge as usize]
    }

    /// From the start of its edge to an anchor.
    pub(super) fn before(&self, topology: &Topology, anchor: Anchor) -> Cost {
        let share = (anchor.offset_m / topology.length_m(anchor.edge).max(1e-9)).clamp(0.0, 1.0);
        let cost = self.of(anchor.edge);
        join(
            f64::from(weight(cost)) * share,
            f64::from(reported(cost)) * share,
        )
    }

    /// From an anchor to the end of its edge.
    pub(super) fn after(&self, topology: &Topology, anchor: Anchor) -> Cost {
        self.of(anchor.edge) - self.before(topology, anchor)
    }

    /// Metres or seconds; infinite where there is no way.
    pub(super) fn value(&self, cost: Cost) -> f64 {
        if cost >= UNREACHED {
            return f64::INFINITY;
        }
        f64::from(reported(cost)) / self.metric.units()
    }

    /// Metres or seconds as the lower half of a cost, rounded up.
    pub(super) fn limit(&self, value: f64) -> u32 {
        (value * self.metric.units()).ceil() as u32
    }
}

fn join(weight: f64, reported: f64) -> Cost {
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
