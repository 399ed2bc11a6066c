//! Forward search under the bound, for whatever the index cannot answer.
//!
//! In each of its `rounds`, a `beam`, a `sweep` and `local_search` find a good route; best-first
//! search (`prove`) then proves it, betters it, or runs out of budget with a true lower bound, and
//! `perturb` uses what is left. Beam and proof `expand` one `tree`, led by the `heuristic` and thinned
//! by `dominance`. Long routes on `streets` have rounds of their own. Work is counted in steps and
//! never timed, so the same search always gives the same route.

mod beam;
mod dominance;
mod expand;
mod heuristic;
mod local_search;
mod miss_bound;
mod node;
mod perturb;
mod prove;
mod rounds;
mod state;
mod streets;
mod sweep;
#[cfg(test)]
mod tests;
mod tree;

use super::bound::Bounds;
use crate::engine::model::paths::Paths;
use crate::engine::model::task::Task;
use dominance::Dominance;
pub use rounds::Start;
use rounds::rounds;
use state::Outcome;

/// No budget counts for more than this, about half a minute, by when memory has run out anyway.
const MOST_STEPS: u64 = 1_000_000_000;
/// A route whose cost rises by less than this share in the matrix is not searched for again.
const SAME_COST: f64 = 2e-4;

/// Where the matrix nearly obeys the triangle inequality, searches its closure first. The best
/// route there is mostly as good in the matrix, and otherwise its cost guides a second search.
pub fn solve(task: Task, paths: &Paths, bounds: &Bounds, start: Start, budget: u64) -> Outcome {
    let budget = budget.min(MOST_STEPS);
    if !task.may_cut_short() || task.proves(start.floor, &start.best) {
        return rounds(task, paths, bounds, None, start, budget);
    }
    let dominance = |metric, closure_floor| {
        Some(Dominance {
            metric,
            table: &bounds.tables.unlimited,
            closure_floor,
        })
    };
    let closure = paths.closure().and_then(|(network, paths)| {
        let task = Task { network, ..task };
        Some((task, paths, task.best_prefix(&start.best.stops)?))
    });
    let Some((closed, closed_paths, best)) = closure else {
        let dominance = paths.waypoints.as_ref().and(dominance(task.network, None));
        return rounds(task, paths, bounds, dominance, start, budget);
    };
    let first = Start {
        best,
        floor: 0.0,
        ..start
    };
    let within = dominance(closed.network, None);
    let relaxed = rounds(
        closed,
        closed_paths,
        bounds,
        within,
        first,
        budget - budget / 16,
    );
    let found = task.best_prefix(&relaxed.best.stops);
    let second = Start {
        best: found
            .filter(|found| found.cost < start.best.cost)
            .unwrap_or(start.best),
        floor: start.floor.max(relaxed.floor),
        ..start
    };
    // With no proof in the closure there is none in the matrix, and only a better route to gain.
    let is_as_good = second.best.cost <= relaxed.best.cost * (1.0 + SAME_COST);
    if is_as_good && !closed.proves(relaxed.floor, &relaxed.best) {
        return Outcome {
            best: second.best,
            floor: second.floor,
            steps: relaxed.steps,
        };
    }
    let guided = dominance(closed.network, Some(relaxed.floor - task.tolerance()));
    let left = budget.saturating_sub(relaxed.steps);
    let mut outcome = rounds(task, paths, bounds, guided, second, left);
    outcome.steps += relaxed.steps;
    outcome
}
