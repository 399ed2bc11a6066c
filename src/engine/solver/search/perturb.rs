//! Gets past a route that no single change improves: swap a stretch of it for some point nearby,
//! run local search on the result, and go on from there if it is about as good.

use super::state::Search;

/// How much dearer than the best a route may be and still be built on.
const DRIFT: f64 = 1.003;
/// The point put in is one of this many nearest.
const NEARBY: usize = 60;
const PERTURB_STEPS: u64 = 50;

impl Search<'_> {
    pub(super) fn perturb(&mut self, until: u64) {
        // Seeded, so the same search perturbs the same way.
        let mut random = fastrand::Rng::with_seed(self.steps);
        let mut below = |limit: usize| random.u32(..limit as u32) as usize;
        let mut current = self.best.stops.clone();
        while self.steps < until && !self.is_proven() {
            self.steps += PERTURB_STEPS;
            let mut stops = current.clone();
            let movable = stops.len() - usize::from(self.task.destination.is_some());
            let start = below(stops.len());
            let end = movable.min(start + 1 + below(stops.len().div_ceil(3)));
            let nearby = self
                .paths
                .nearest(self.task.network, stops[start])
                .map(|(point, _)| point);
            let newcomer = nearby
                .filter(|point| !stops.contains(point))
                .nth(below(NEARBY));
            stops.splice(start..end, newcomer);
            let Some(perturbed) = self.task.best_prefix(&stops) else {
                continue;
            };
            let best = std::mem::replace(&mut self.best, perturbed);
            self.local_search(until);
            if self.best.cost < best.cost * DRIFT {
                current.clone_from(&self.best.stops);
            }
            if best.cost <= self.best.cost + self.task.tolerance() {
                self.best = best;
            }
        }
    }
}
