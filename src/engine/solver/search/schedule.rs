//! Divides a search's budget into iterations of growing length, and each iteration into phases.

use super::best_first::BestFirst;
use super::dominance::Dominance;
use super::heuristic::Heuristic;
use super::state::{Outcome, Search};
use crate::engine::model::paths::Paths;
use crate::engine::model::task::{Candidate, Task};
use crate::engine::solver::bound::{BoundTables, Bounds, DestinationBound};

/// Most searches end within this many steps, using only the prepared bounds.
const FIRST_ITERATION_STEPS: u64 = 200_000;
/// Each further iteration may take this many times as long as the one before.
const ITERATION_GROWTH: u64 = 16;
/// An iteration gets one unit of beam width for this many steps. The beam takes about a fifth.
const STEPS_PER_WIDTH: u64 = 10_000;
pub const FIRST_WIDTH: usize = 3;
const MAX_WIDTH: usize = 2_000;
/// With fewer steps than this, the restricted DP would be too coarse to help.
const MIN_DP_STEPS_PER_POINT: u64 = 200;
/// With more steps than this, the restricted DP finds little more.
const MAX_DP_STEPS: u64 = 300_000;

/// What a search starts from.
pub struct Start<'a> {
    /// Any legal route.
    pub best: Candidate,
    /// A lower bound that is already proven.
    pub lower_bound: f64,
    /// Tables that hold for the task.
    pub per_query: Option<&'a BoundTables>,
    /// Whether the task's chances are below those that the tables were made for.
    pub is_lowered: bool,
}

impl Start<'_> {
    /// Starts from a route and nothing else.
    pub fn new(best: Candidate) -> Self {
        Self {
            best,
            lower_bound: 0.0,
            per_query: None,
            is_lowered: false,
        }
    }
}

/// Searches until the route is proven or the budget is spent. If the prepared bounds fit the task
/// badly, each iteration after the first spends some steps on bounds for this task alone.
pub fn run_iterations(
    task: Task,
    paths: &Paths,
    bounds: &Bounds,
    dominance: Option<Dominance>,
    start: Start,
    budget: u64,
) -> Outcome {
    let mut so_far = Outcome {
        best: start.best,
        lower_bound: start.lower_bound,
        steps: 0,
    };
    let is_on_streets =
        dominance.is_some() && task.has_unlimited_stops() && paths.streets().is_some();
    let mut per_query = None;
    let mut destination_bound = None;
    let mut width = FIRST_WIDTH;
    let mut allowance = FIRST_ITERATION_STEPS;
    // Open branches are ordered by the bounds that made them, so new bounds restart this search.
    let mut best_first = BestFirst::default();
    while !so_far.is_proven(&task) {
        let left = budget.saturating_sub(so_far.steps);
        let is_last = left < 2 * allowance;
        let steps = if is_last { left } else { allowance };
        let until = so_far.steps + steps;
        if allowance > FIRST_ITERATION_STEPS {
            width = ((steps / STEPS_PER_WIDTH) as usize).clamp(FIRST_WIDTH, MAX_WIDTH);
            if task.has_end() && task.bounds_to_end.is_none() {
                best_first = BestFirst::default();
                let table = &bounds.tables.unlimited;
                destination_bound =
                    DestinationBound::new(&task, paths, table, steps / 3, &mut so_far.steps);
            }
            let is_loose = (start.is_lowered && !is_on_streets) || task.wait.is_some();
            if is_loose || allowance > FIRST_ITERATION_STEPS * ITERATION_GROWTH {
                let share = until.saturating_sub(so_far.steps) / 4;
                if let Some(own) = BoundTables::per_query(&task, paths, share, &mut so_far.steps) {
                    per_query = Some(own);
                    best_first = BestFirst::default();
                }
            }
        }
        let tables = per_query.as_ref().or(start.per_query);
        let heuristic = Heuristic::new(task, bounds, tables, destination_bound.as_ref());
        let mut search = Search::new(task, paths, heuristic, dominance, so_far);
        let steps = until.saturating_sub(search.steps);
        let can_run_dp = steps >= MIN_DP_STEPS_PER_POINT * task.network.size() as u64;
        if is_on_streets && allowance > FIRST_ITERATION_STEPS {
            search.lagrangian_iteration(steps);
        } else if is_on_streets && can_run_dp {
            search.first_street_iteration(steps, start.is_lowered);
        } else if search.waypoints.is_some() && can_run_dp {
            search.dp_iteration(&mut best_first, width, steps, is_last);
        } else {
            search.beam_iteration(&mut best_first, width, steps, is_last);
        }
        so_far = search.outcome();
        if is_last {
            break;
        }
        allowance *= ITERATION_GROWTH;
    }
    so_far
}

impl Search<'_> {
    fn beam_iteration(&mut self, state: &mut BestFirst, width: usize, steps: u64, is_last: bool) {
        let start = self.steps;
        self.beam(width, start + steps / 2);
        self.local_search(start + steps / 4 * 3);
        self.conclude(state, start + steps, if is_last { steps / 8 } else { 0 });
    }

    /// The restricted DP does better than a wide beam, but is run only if no quick proof is found.
    fn dp_iteration(&mut self, state: &mut BestFirst, width: usize, steps: u64, is_last: bool) {
        let until = self.steps + steps;
        let is_first = width == FIRST_WIDTH;
        self.beam(FIRST_WIDTH.max(width / 8), self.steps + steps / 2);
        if is_first && is_last && !self.is_proven() {
            self.prove(state, until.min(self.steps + steps / 16));
        }
        if (is_last || !is_first) && !self.is_proven() {
            self.local_search(until.min(self.steps + steps / 8));
            let left = until.saturating_sub(self.steps);
            self.restricted_dp(MAX_DP_STEPS.min(left / 4 * 3), until);
        }
        self.conclude(state, until, if is_last { steps / 16 } else { 0 });
    }

    /// Tries for a proof, and keeps `reserve` steps for improving the route if that fails.
    fn conclude(&mut self, state: &mut BestFirst, until: u64, reserve: u64) {
        if !self.is_proven() {
            self.prove(state, until - reserve);
            if reserve > 0 {
                self.perturb(until);
            }
        }
    }
}
