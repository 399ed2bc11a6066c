//! Forward search under the bound, for whatever the index cannot answer.
//!
//! A narrow beam and small changes find a good route; best-first search then proves it, betters
//! it, or runs out of budget with a true lower bound. Work is counted in steps and never timed,
//! so the same search always gives the same route.

mod beam;
mod expand;
mod guide;
mod luck;
mod polish;
mod prove;
mod shake;
#[cfg(test)]
mod tests;
mod tree;

use super::bound::{Bounds, Homeward, Model, Tables};
use super::paths::Paths;
use super::task::{Candidate, Task};
use expand::Home;
use guide::Guide;
use tree::Tree;

/// Most searches end within this many steps, using only the prepared bounds.
const FIRST_ROUND: u64 = 200_000;
/// Each further round may take this many times as long as the one before.
const ROUND_GROWTH: u64 = 16;
/// A beam this many times narrower than its round has steps takes about a fifth of them.
const STEPS_PER_WIDTH: u64 = 10_000;
/// No budget counts for more than this, about half a minute, by when memory has run out anyway.
const MOST_STEPS: u64 = 1_000_000_000;
/// The most that the partial routes of one search take up.
const MOST_BYTES: usize = 512 << 20;
const FIRST_WIDTH: usize = 3;
const MOST_WIDTH: usize = 2_000;

/// What a search starts from.
pub struct Start<'a> {
    /// Any legal route.
    pub best: Candidate,
    /// A floor that is already proven.
    pub floor: f64,
    /// Tables that hold for the task.
    pub tailored: Option<&'a Tables>,
    /// Whether the task's chances are below those that the tables were made for.
    pub lowered: bool,
}

pub struct Outcome {
    pub best: Candidate,
    pub floor: f64,
    pub steps: u64,
}

struct Search<'a> {
    task: Task<'a>,
    paths: &'a Paths,
    guide: Guide<'a>,
    home: Option<Home<'a>>,
    reach: f64,
    best: Candidate,
    floor: f64,
    steps: u64,
    tree: Tree,
    weighed: Vec<bool>,
}

impl<'a> Search<'a> {
    fn new(task: Task<'a>, paths: &'a Paths, guide: Guide<'a>, so_far: Outcome) -> Self {
        Self {
            task,
            paths,
            guide,
            home: task.destination.map(|end| Home {
                paths,
                to_end: paths.to(task.network, end),
                reach: task.reach() + task.tolerance(),
            }),
            reach: task.reach(),
            best: so_far.best,
            floor: so_far.floor,
            steps: so_far.steps,
            tree: Tree::default(),
            weighed: vec![false; task.network.size()],
        }
    }

    #[inline]
    fn to_beat(&self) -> f64 {
        self.best.cost - self.task.tolerance()
    }

    fn is_proven(&self) -> bool {
        self.task.proves(self.floor, &self.best)
    }

    /// Keeps a route if it is the best so far, and says whether it was.
    fn offer(&mut self, stops: &[usize]) -> bool {
        self.steps += 4 + stops.len() as u64;
        let better = self
            .task
            .settle(stops)
            .filter(|candidate| candidate.cost < self.best.cost);
        better.map(|better| self.best = better).is_some()
    }

    /// The last round keeps some of its steps for bettering a route that it cannot prove.
    fn round(&mut self, width: usize, steps: u64, is_last: bool) {
        let start = self.steps;
        self.beam(width, start + steps / 2);
        self.polish(start + steps / 4 * 3);
        if !self.is_proven() {
            self.prove(start + steps - if is_last { steps / 8 } else { 0 });
            if is_last {
                self.shake(start + steps);
            }
        }
    }

    fn outcome(self) -> Outcome {
        Outcome {
            best: self.best,
            floor: self.floor,
            steps: self.steps,
        }
    }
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
    let (mut tailored, mut homeward) = (None, None);
    let (mut width, mut round) = (FIRST_WIDTH, FIRST_ROUND);
    while !task.proves(so_far.floor, &so_far.best) {
        let left = budget.min(MOST_STEPS).saturating_sub(so_far.steps);
        let is_last = left < 2 * round;
        let steps = if is_last { left } else { round };
        let until = so_far.steps + steps;
        if round > FIRST_ROUND {
            width = ((steps / STEPS_PER_WIDTH) as usize).clamp(FIRST_WIDTH, MOST_WIDTH);
            if task.destination.is_some() {
                homeward = Homeward::new(
                    &task,
                    &model,
                    &bounds.tables.unlimited,
                    steps / 3,
                    &mut so_far.steps,
                );
            }
            if start.lowered || task.wait.is_some() || round > FIRST_ROUND * ROUND_GROWTH {
                tailored = Tables::tailor(
                    &task,
                    paths,
                    until.saturating_sub(so_far.steps) / 4,
                    &mut so_far.steps,
                )
                .or(tailored);
            }
        }
        let guide = Guide::new(
            task,
            bounds,
            tailored.as_ref().or(start.tailored),
            homeward.as_ref(),
        );
        let mut search = Search::new(task, paths, guide, so_far);
        search.round(width, until.saturating_sub(search.steps), is_last);
        so_far = search.outcome();
        if is_last {
            break;
        }
        round *= ROUND_GROWTH;
    }
    so_far
}
