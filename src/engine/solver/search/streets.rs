//! The rounds for long routes on streets, where the prepared floors alone are too loose.

use super::prove::Proof;
use super::state::Search;
use crate::engine::solver::bound::Tolls;

const FIRST_WIDTH: usize = 3;
const WIDTH_WITH_TOLLS: usize = 12;
/// With a gap under this share of the cost, the best route so far is good enough to prove.
const SMALL_GAP: f64 = 0.01;
/// Under lowered chances, a wider gap than this will not close without tolls.
const WIDE_GAP: f64 = 0.1;
const MOST_SWEEP_STEPS: u64 = 200_000;
/// More tuning than this raises the floor little.
const MOST_TUNING_STEPS: u64 = 2_000_000;

impl Search<'_> {
    /// A proof is far shorter with the best route at hand, and the beam often misses that.
    pub(super) fn first_round_on_streets(&mut self, steps: u64, is_lowered: bool) {
        let (until, mut proof) = (self.steps + steps, Proof::default());
        let part = |search: &Self, divisor: u64| until.min(search.steps + steps / divisor);
        let is_promising = |search: &Self| !is_lowered || search.has_gap_under(WIDE_GAP);
        self.beam(FIRST_WIDTH, part(self, 2));
        self.prove(&mut proof, part(self, 64));
        if !self.is_proven() && is_promising(self) {
            self.prove(&mut proof, part(self, 10));
        }
        if !self.has_gap_under(SMALL_GAP) {
            let quarters = if is_promising(self) { 2 } else { 3 };
            self.sweep(until.saturating_sub(self.steps) / 4 * quarters, until);
        }
        if !self.is_proven() && is_promising(self) {
            self.prove(&mut proof, until);
        }
    }

    /// Fits tolls to the best route that a sweep finds, and proves under them.
    pub(super) fn round_with_tolls(&mut self, steps: u64) {
        let until = self.steps + steps;
        self.sweep(MOST_SWEEP_STEPS.min(steps / 3), until);
        let tuning = MOST_TUNING_STEPS.min(steps / 5);
        self.tolls = self.waypoints.and_then(|waypoints| {
            Tolls::new(
                &self.task,
                waypoints,
                &self.best.stops,
                tuning,
                &mut self.steps,
            )
        });
        self.beam(WIDTH_WITH_TOLLS, until.min(self.steps + steps / 8));
        self.local_search(until.min(self.steps + steps / 16));
        self.prove(&mut Proof::default(), until);
    }

    fn has_gap_under(&self, share: f64) -> bool {
        self.floor >= (1.0 - share) * self.best.cost
    }
}
