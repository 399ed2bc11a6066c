//! Turns the cost of a route into a sum over its stops.
//!
//! Give each stop the hazard `−ln(1 − chance)`. The chance of being empty is then `exp(−hazards so
//! far)`, and the cost is its integral over the length. By Jensen's inequality, for any weight `w`:
//!
//! ```text
//! cost ≥ W × exp(−(∫ w ln w + Σ hazard × weight left at that stop) / W),  where W = ∫ w
//! ```
//!
//! That is exact for a route whose chance of being empty is `w`, so `w` is taken from a good one.

use super::walks::LEVELS;
use crate::engine::model::cost::{Segment, repeated_square};

const MIN_WEIGHT: f64 = 1e-6;
/// This margin in the exponent covers all rounding.
const MARGIN: f64 = 1e-4;

pub struct Weights {
    /// The integrals of `w` and of `w ln w`, from each level to the limit.
    mass: [f64; LEVELS + 2],
    logs: [f64; LEVELS + 2],
}

impl Weights {
    /// Takes the weights from a route, given the segment from the cab to each of its stops.
    pub fn new(prefixes: &[Segment], limit: f64) -> Self {
        let step = limit / LEVELS as f64;
        let spent = |level: usize| {
            let length = level as f64 * step;
            let reached = prefixes.partition_point(|prefix| prefix.length <= length);
            let segment = prefixes[..reached].last().unwrap_or(&Segment::EMPTY);
            segment.spent + segment.miss * (length - segment.length)
        };
        let mut mass = [0.0; LEVELS + 2];
        let mut logs = [0.0; LEVELS + 2];
        let mut weight = MIN_WEIGHT;
        for level in (0..LEVELS).rev() {
            weight = weight.max((spent(level + 1) - spent(level)) / step);
            mass[level] = mass[level + 1] + weight * step;
            logs[level] = logs[level + 1] - weight * hazard(weight) * step;
        }
        Self { mass, logs }
    }

    /// The weight left from a place between two levels on.
    #[inline]
    pub fn left(&self, (level, share): (usize, f64)) -> f64 {
        self.mass[level] + share * (self.mass[level + 1] - self.mass[level])
    }

    /// A lower bound on the cost from there on, where the sum over the stops is at most `earned`.
    #[inline]
    pub fn bound(&self, (level, share): (usize, f64), earned: f64) -> f64 {
        let mass = self.left((level, share));
        let logs = self.logs[level] + share * (self.logs[level + 1] - self.logs[level]);
        // This series stays below `exp`, and unlike `exp` is the same on every machine.
        let x = ((logs + earned * (1.0 + MARGIN)) / mass + MARGIN) / 16.0;
        let root = (1.0 - x * (1.0 - x * (0.5 - x * (1.0 / 6.0)))).max(0.0);
        mass * repeated_square(root, 4)
    }
}

/// `−ln(miss)`, the same on every machine.
pub fn hazard(miss: f64) -> f64 {
    let root = (0..12).fold(miss, |root, _| root.sqrt());
    2048.0 * (1.0 / root - root)
}
