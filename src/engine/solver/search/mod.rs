//! Forward search under the bound, for whatever the index cannot answer.
//!
//! A narrow `beam` and `local_search` find a good route; best-first search (`prove`) then proves it,
//! betters it, or runs out of budget with a true lower bound, and `perturb` uses what is left. Both
//! searches `expand` one `tree`, led by the `heuristic`. Work is counted in steps and never timed, so
//! the same search always gives the same route.

mod beam;
mod expand;
mod heuristic;
mod local_search;
mod miss_bound;
mod perturb;
mod prove;
mod state;
#[cfg(test)]
mod tests;
mod tree;

use super::bound::{BoundTables, Bounds, DestinationBound, Model};
use crate::engine::model::paths::Paths;
use crate::engine::model::task::{Candidate, Task};
use heuristic::Heuristic;
use state::{Outcome, Search};

/// Most searches end within this many steps, using only the prepared bounds.
const FIRST_ROUND: u64 = 200_000;
/// Each further round may take this many times as long as the one before.
const ROUND_GROWTH: u64 = 16;
/// A beam this many times narrower than its round has steps takes about a fifth of them.
const STEPS_PER_WIDTH: u64 = 10_000;
/// No budget counts for more than this, about half a minute, by when memory has run out anyway.
const MOST_STEPS: u64 = 1_000_000_000;
const FIRST_WIDTH: usize = 3;
const MOST_WIDTH: usize = 2_000;

/// What a search starts from.
pub struct Start<'a> {
    /// Any legal route.
    pub best: Candidate,
    /// A floor that is already proven.
    pub floor: f64,
    /// Tables that hold for the task.
    pub per_query: Option<&'a BoundTables>,
    /// Whether the task's chances are below those that the tables were made for.
    pub lowered: bool,
}

/// Searches in rounds of growing length. After the first, a query that the prepared bounds fit
/// badly spends part of each round on a bound of its own.
pub fn solve(task: Task, paths: &Paths, bounds: &Bounds, start: Start, budget: u64) -> Outcome {
    let model = Model {
        network: task.network,
        paths,
        chances: task.chances,
        wait: task.wait,
    };
    let mut so_far = Outcome {
        best: start.best,
        floor: start.floor,
        steps: 0,
    };
    let (mut per_query, mut destination_bound) = (None, None);
    let (mut width, mut round) = (FIRST_WIDTH, FIRST_ROUND);
    while !task.proves(so_far.floor, &so_far.best) {
        let left = budget.min(MOST_STEPS).saturating_sub(so_far.steps);
        let is_last = left < 2 * round;
        let steps = if is_last { left } else { round };
        let until = so_far.steps + steps;
        if round > FIRST_ROUND {
            width = ((steps / STEPS_PER_WIDTH) as usize).clamp(FIRST_WIDTH, MOST_WIDTH);
            if task.has_end() && task.floors_to_end.is_none() {
                destination_bound = DestinationBound::new(
                    &task,
                    &model,
                    &bounds.tables.unlimited,
                    steps / 3,
                    &mut so_far.steps,
                );
            }
            if start.lowered || task.wait.is_some() || round > FIRST_ROUND * ROUND_GROWTH {
                per_query = BoundTables::per_query(
                    &task,
                    paths,
                    until.saturating_sub(so_far.steps) / 4,
                    &mut so_far.steps,
                )
                .or(per_query);
            }
        }
        let heuristic = Heuristic::new(
            task,
            bounds,
            per_query.as_ref().or(start.per_query),
            destination_bound.as_ref(),
        );
        let mut search = Search::new(task, paths, heuristic, so_far);
        search.round(width, until.saturating_sub(search.steps), is_last);
        so_far = search.outcome();
        if is_last {
            break;
        }
        round *= ROUND_GROWTH;
    }
    so_far
}

impl Search<'_> {
    /// The last round keeps some of its steps for bettering a route that it cannot prove.
    fn round(&mut self, width: usize, steps: u64, is_last: bool) {
        let start = self.steps;
        self.beam(width, start + steps / 2);
        self.local_search(start + steps / 4 * 3);
        if !self.is_proven() {
            self.prove(start + steps - if is_last { steps / 8 } else { 0 });
            if is_last {
                self.perturb(start + steps);
            }
        }
    }
}
