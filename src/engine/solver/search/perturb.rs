//! Iterated local search escapes a local optimum. It replaces a stretch of the route by a point
//! nearby, runs local search on the result, and goes on from there if that is about as good.

use super::state::Search;

/// How much dearer than the best a route may be and still be built on.
const ACCEPTED_RATIO: f64 = 1.003;
/// The point put in is one of this many nearest.
const NEARBY: usize = 60;
const PERTURB_STEPS: u64 = 50;

impl Search<'_> {
    pub(super) fn perturb(&mut self, until: u64) {
        // The seed depends only on the search so far, so the same search perturbs the same way.
        let mut random = fastrand::Rng::with_seed(self.steps);
        let mut below = |limit: usize| random.u32(..limit as u32) as usize;
        let mut current = self.best.stops.clone();
        while self.steps < until && !self.is_proven() {
            self.steps += PERTURB_STEPS;
            let mut stops = current.clone();
            let movable = stops.len() - usize::from(self.task.destination.is_some());
            let start = below(stops.len());
            let end = movable.min(start + 1 + below(stops.len().div_ceil(3)));
            let nearby = self.paths.nearest(self.task.network, stops[start]);
            let inserted = nearby
                .map(|(point, _)| point)
                .filter(|point| !stops.contains(point))
                .nth(below(NEARBY));
            stops.splice(start..end, inserted);
            let Some(perturbed) = self.task.best_prefix(&stops) else {
                continue;
            };
            let best_cost = self.best.cost;
            let result = self.local_search_from(perturbed, until);
            if result.cost < best_cost * ACCEPTED_RATIO {
                current = result.stops;
            }
        }
    }
}
