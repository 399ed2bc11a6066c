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
use crate::engine::model::cost::Run;

const LEAST_WEIGHT: f64 = 1e-6;
/// Covers all rounding, in the exponent.
const MARGIN: f64 = 1e-4;

pub struct Weights {
    /// From each level to the limit: the integrals of `w` and of `w ln w`.
    left: [(f64, f64); LEVELS + 2],
}

impl Weights {
    /// `runs` lead to each stop of a route.
    pub fn new(runs: &[Run], limit: f64) -> Self {
        let step = limit / LEVELS as f64;
        let spent = |level: usize| {
            let length = level as f64 * step;
            let before = &runs[..runs.partition_point(|run| run.length <= length)];
            let run = before.last().unwrap_or(&Run::EMPTY);
            run.spent + run.miss * (length - run.length)
        };
        let (mut left, mut weight) = ([(0.0, 0.0); LEVELS + 2], LEAST_WEIGHT);
        for level in (0..LEVELS).rev() {
            weight = weight.max((spent(level + 1) - spent(level)) / step);
            let (mass, logs) = left[level + 1];
            left[level] = (mass + weight * step, logs - weight * hazard(weight) * step);
        }
        Self { left }
    }

    /// The weight left from a place between two levels on.
    #[inline]
    pub fn left(&self, (level, share): (usize, f64)) -> f64 {
        self.left[level].0 + share * (self.left[level + 1].0 - self.left[level].0)
    }

    /// A floor under the cost from there on, where the sum over the stops is at most `earned`.
    #[inline]
    pub fn floor(&self, (level, share): (usize, f64), earned: f64) -> f64 {
        let mass = self.left((level, share));
        let logs = self.left[level].1 + share * (self.left[level + 1].1 - self.left[level].1);
        // Not `exp`, whose last digit differs between machines. This series is never above it.
        let x = ((logs + earned * (1.0 + MARGIN)) / mass + MARGIN) / 16.0;
        let root = (1.0 - x * (1.0 - x * (0.5 - x * (1.0 / 6.0)))).max(0.0);
        mass * (0..4).fold(root, |it, _| it * it)
    }
}

/// `−ln(miss)`, the same on every machine.
pub fn hazard(miss: f64) -> f64 {
    let root = (0..12).fold(miss, |it, _| it.sqrt());
    2048.0 * (1.0 / root - root)
}
