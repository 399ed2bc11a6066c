//! Shares a budget out among the phases of a search.

use super::dominance::Dominance;
use super::heuristic::Heuristic;
use super::prove::Proof;
use super::state::{Outcome, Search};
use crate::engine::model::paths::Paths;
use crate::engine::model::task::{Candidate, Task};
use crate::engine::solver::bound::{BoundTables, Bounds, DestinationBound, Model};

/// Most searches end within this many steps, using only the prepared bounds.
const FIRST_ROUND: u64 = 200_000;
/// Each further round may take this many times as long as the one before.
const ROUND_GROWTH: u64 = 16;
/// A beam this many times narrower than its round has steps takes about a fifth of them.
const STEPS_PER_WIDTH: u64 = 10_000;
const FIRST_WIDTH: usize = 3;
const MOST_WIDTH: usize = 2_000;
/// A shorter round than this would leave too coarse a sweep.
const STEPS_PER_POINT: u64 = 200;
/// A finer sweep than this finds little more.
const SWEEP_STEPS: u64 = 300_000;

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
pub fn rounds(
    task: Task,
    paths: &Paths,
    bounds: &Bounds,
    dominance: Option<Dominance>,
    start: Start,
    budget: u64,
) -> Outcome {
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
    let is_on_streets = dominance.is_some() && task.has_free_stops() && paths.streets().is_some();
    let (mut per_query, mut destination_bound) = (None, None);
    let (mut width, mut round) = (FIRST_WIDTH, FIRST_ROUND);
    // Its branches are ranked by the floors of their time, so new floors start it anew.
    let mut proof = Proof::default();
    while !task.proves(so_far.floor, &so_far.best) {
        let left = budget.saturating_sub(so_far.steps);
        let is_last = left < 2 * round;
        let steps = if is_last { left } else { round };
        let until = so_far.steps + steps;
        if round > FIRST_ROUND {
            width = ((steps / STEPS_PER_WIDTH) as usize).clamp(FIRST_WIDTH, MOST_WIDTH);
            if task.has_end() && task.floors_to_end.is_none() {
                proof = Proof::default();
                destination_bound = DestinationBound::new(
                    &task,
                    &model,
                    &bounds.tables.unlimited,
                    steps / 3,
                    &mut so_far.steps,
                );
            }
            let is_loose = (start.lowered && !is_on_streets) || task.wait.is_some();
            if is_loose || round > FIRST_ROUND * ROUND_GROWTH {
                let share = until.saturating_sub(so_far.steps) / 4;
                if let Some(own) = BoundTables::per_query(&task, paths, share, &mut so_far.steps) {
                    (per_query, proof) = (Some(own), Proof::default());
                }
            }
        }
        let heuristic = Heuristic::new(
            task,
            bounds,
            per_query.as_ref().or(start.per_query),
            destination_bound.as_ref(),
        );
        let mut search = Search::new(task, paths, heuristic, dominance, so_far);
        let steps = until.saturating_sub(search.steps);
        let can_sweep = steps >= STEPS_PER_POINT * task.network.size() as u64;
        if is_on_streets && round > FIRST_ROUND {
            search.round_with_tolls(steps);
        } else if is_on_streets && can_sweep {
            search.first_round_on_streets(steps, start.lowered);
        } else if search.waypoints.is_some() && can_sweep {
            search.round_with_sweep(&mut proof, width, steps, is_last);
        } else {
            search.round(&mut proof, width, steps, is_last);
        }
        so_far = search.outcome();
        if is_last {
            break;
        }
        round *= ROUND_GROWTH;
    }
    so_far
}

impl Search<'_> {
    fn round(&mut self, proof: &mut Proof, width: usize, steps: u64, is_last: bool) {
        let start = self.steps;
        self.beam(width, start + steps / 2);
        self.local_search(start + steps / 4 * 3);
        self.conclude(proof, start + steps, if is_last { steps / 8 } else { 0 });
    }

    /// A sweep does better than a wide beam, and is worth its steps once a proof is not at hand.
    fn round_with_sweep(&mut self, proof: &mut Proof, width: usize, steps: u64, is_last: bool) {
        let (start, until) = (self.steps, self.steps + steps);
        let is_first = width == FIRST_WIDTH;
        self.beam(FIRST_WIDTH.max(width / 8), start + steps / 2);
        if is_first && is_last && !self.is_proven() {
            self.prove(proof, until.min(self.steps + steps / 16));
        }
        if (is_last || !is_first) && !self.is_proven() {
            self.local_search(until.min(self.steps + steps / 8));
            self.sweep(
                SWEEP_STEPS.min(until.saturating_sub(self.steps) / 4 * 3),
                until,
            );
        }
        self.conclude(proof, until, if is_last { steps / 16 } else { 0 });
    }

    /// Keeps the last so many steps for bettering a route that it cannot prove.
    fn conclude(&mut self, proof: &mut Proof, until: u64, kept: u64) {
        if !self.is_proven() {
            self.prove(proof, until - kept);
            if kept > 0 {
                self.perturb(until);
            }
        }
    }
}
