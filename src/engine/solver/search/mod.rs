//! Searches forward from the cab, for the queries that the index cannot answer.
//!
//! - `schedule` divides the budget into iterations, and `streets` has those for long street routes.
//! - `beam`, `restricted_dp`, `local_search` and `perturb` find good routes.
//! - `best_first` proves the best route, improves on it, or stops with a true lower bound.
//! - `expand` grows the `tree` of partial routes for the beam and for best-first search. It prunes
//!   by the lower bounds of `heuristic` and by the dominance rules of `node` and `dominance`.
//!
//! Work is counted in steps and never timed, so the same search always gives the same route.

mod beam;
mod best_first;
mod dominance;
mod expand;
mod heuristic;
mod local_search;
mod miss_bound;
mod node;
mod perturb;
mod restricted_dp;
mod schedule;
mod state;
mod streets;
#[cfg(test)]
mod tests;
mod tree;

use super::bound::Bounds;
use crate::engine::model::paths::Paths;
use crate::engine::model::task::Task;
use dominance::Dominance;
pub use schedule::Start;
use schedule::run_iterations;
use state::Outcome;

/// Budgets are capped at about half a minute, by when a search has run out of memory anyway.
const MAX_STEPS: u64 = 1_000_000_000;
/// A route whose cost rises by less than this share in the matrix is not searched for again.
const SAME_COST: f64 = 2e-4;

/// Finds the best route within `budget`. Where the matrix nearly obeys the triangle inequality, its
/// closure is searched first. The best route there is usually as good in the matrix, and otherwise
/// its cost guides a second search.
pub fn solve(task: Task, paths: &Paths, bounds: &Bounds, start: Start, budget: u64) -> Outcome {
    let budget = budget.min(MAX_STEPS);
    if !task.may_cut_short() || task.proves(start.lower_bound, start.best.cost) {
        return run_iterations(task, paths, bounds, None, start, budget);
    }
    let dominance = |metric, closure_bound| {
        Some(Dominance {
            metric,
            table: &bounds.tables.unlimited,
            closure_bound,
        })
    };
    let closure = paths.closure().and_then(|(network, paths)| {
        let task = Task { network, ..task };
        Some((task, paths, task.best_prefix(&start.best.stops)?))
    });
    let Some((closure_task, closure_paths, best)) = closure else {
        let dominance = paths.waypoints.as_ref().and(dominance(task.network, None));
        return run_iterations(task, paths, bounds, dominance, start, budget);
    };
    let first = Start {
        best,
        lower_bound: 0.0,
        ..start
    };
    let rule = dominance(closure_task.network, None);
    let share = budget - budget / 16;
    let relaxed = run_iterations(closure_task, closure_paths, bounds, rule, first, share);
    let found = task.best_prefix(&relaxed.best.stops);
    let better = found.filter(|found| found.cost < start.best.cost);
    let second = Start {
        best: better.unwrap_or(start.best),
        lower_bound: start.lower_bound.max(relaxed.lower_bound),
        ..start
    };
    // Without a proof in the closure, a second search could only find a better route, not prove it.
    let is_as_good = second.best.cost <= relaxed.best.cost * (1.0 + SAME_COST);
    if is_as_good && !relaxed.is_proven(&closure_task) {
        return Outcome {
            best: second.best,
            lower_bound: second.lower_bound,
            steps: relaxed.steps,
        };
    }
    let closure_bound = relaxed.lower_bound - task.tolerance();
    let guided = dominance(closure_task.network, Some(closure_bound));
    let left = budget.saturating_sub(relaxed.steps);
    let mut outcome = run_iterations(task, paths, bounds, guided, second, left);
    outcome.steps += relaxed.steps;
    outcome
}
