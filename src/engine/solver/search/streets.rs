//! The iterations for long routes on streets, where the prepared bounds alone are too loose.

use super::best_first::BestFirst;
use super::schedule::FIRST_WIDTH;
use super::state::Search;
use crate::engine::solver::bound::LagrangianBound;

const LAGRANGIAN_WIDTH: usize = 12;
/// With a gap under this share of the cost, the best route so far is good enough to prove.
const SMALL_GAP: f64 = 0.01;
/// Under lowered chances, a wider gap than this will not close without the Lagrangian bound.
const WIDE_GAP: f64 = 0.1;
const MAX_DP_STEPS: u64 = 200_000;
/// Tuning the penalties for longer than this raises the bound little.
const MAX_TUNING_STEPS: u64 = 2_000_000;

impl Search<'_> {
    /// Runs the restricted DP unless the gap is small, since a proof is far shorter once the best
    /// route is known, and the beam often misses that route.
    pub(super) fn first_street_iteration(&mut self, steps: u64, is_lowered: bool) {
        let until = self.steps + steps;
        let mut best_first = BestFirst::default();
        let deadline = |search: &Self, divisor: u64| until.min(search.steps + steps / divisor);
        let is_promising = |search: &Self| !is_lowered || search.has_gap_under(WIDE_GAP);
        self.beam(FIRST_WIDTH, deadline(self, 2));
        self.prove(&mut best_first, deadline(self, 64));
        if !self.is_proven() && is_promising(self) {
            self.prove(&mut best_first, deadline(self, 10));
        }
        if !self.has_gap_under(SMALL_GAP) {
            let quarters = if is_promising(self) { 2 } else { 3 };
            self.restricted_dp(until.saturating_sub(self.steps) / 4 * quarters, until);
        }
        if !self.is_proven() && is_promising(self) {
            self.prove(&mut best_first, until);
        }
    }

    /// Fits Lagrangian penalties to the best route so far, and tries for a proof with their bound.
    pub(super) fn lagrangian_iteration(&mut self, steps: u64) {
        let until = self.steps + steps;
        self.restricted_dp(MAX_DP_STEPS.min(steps / 3), until);
        let tuning = MAX_TUNING_STEPS.min(steps / 5);
        let guide = &self.best.stops;
        self.lagrangian = self.waypoints.and_then(|waypoints| {
            LagrangianBound::new(&self.task, waypoints, guide, tuning, &mut self.steps)
        });
        self.beam(LAGRANGIAN_WIDTH, until.min(self.steps + steps / 8));
        self.local_search(until.min(self.steps + steps / 16));
        self.prove(&mut BestFirst::default(), until);
    }

    fn has_gap_under(&self, share: f64) -> bool {
        self.lower_bound >= (1.0 - share) * self.best.cost
    }
}
