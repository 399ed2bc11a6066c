//! The state of one round of search, which each of its phases works on.

use super::dominance::Dominance;
use super::heuristic::Heuristic;
use super::tree::Tree;
use crate::engine::model::closure::Waypoints;
use crate::engine::model::paths::Paths;
use crate::engine::model::task::{Candidate, Task};
use crate::engine::solver::bound::Tolls;

/// The most that the partial routes of one search take up.
pub const MOST_BYTES: usize = 512 << 20;
pub struct Outcome {
    pub best: Candidate,
    pub floor: f64,
    pub steps: u64,
}

pub struct Search<'a> {
    pub task: Task<'a>,
    pub paths: &'a Paths,
    pub heuristic: Heuristic<'a>,
    pub reachability: Option<Reachability<'a>>,
    pub dominance: Option<Dominance<'a>>,
    /// Where a route may as well stop at every point that it passes.
    pub waypoints: Option<&'a Waypoints>,
    pub tolls: Option<Tolls<'a>>,
    /// What they credit the node being expanded with.
    pub credit: f64,
    pub reach: f64,
    pub best: Candidate,
    pub floor: f64,
    pub steps: u64,
    pub tree: Tree,
    pub weighed: Vec<bool>,
}

impl<'a> Search<'a> {
    pub fn new(
        task: Task<'a>,
        paths: &'a Paths,
        heuristic: Heuristic<'a>,
        dominance: Option<Dominance<'a>>,
        so_far: Outcome,
    ) -> Self {
        let stops_are_free = dominance.is_some() && task.has_free_stops();
        Self {
            task,
            paths,
            heuristic,
            reachability: paths.to_end(&task).map(|to_end| Reachability {
                paths,
                to_end,
                reach: task.reach() + task.tolerance(),
            }),
            dominance,
            waypoints: paths.waypoints.as_ref().filter(|_| stops_are_free),
            tolls: None,
            credit: 0.0,
            reach: task.reach(),
            best: so_far.best,
            floor: so_far.floor,
            steps: so_far.steps,
            tree: Tree::default(),
            weighed: vec![false; task.network.size()],
        }
    }

    #[inline]
    pub fn to_beat(&self) -> f64 {
        self.best.cost - self.task.tolerance()
    }

    pub fn is_proven(&self) -> bool {
        self.task.proves(self.floor, &self.best)
    }

    /// Keeps a route if it is the best so far, and says whether it was.
    pub fn offer(&mut self, stops: &[usize]) -> bool {
        self.steps += 4 + stops.len() as u64;
        let better = self
            .task
            .best_prefix(stops)
            .filter(|candidate| candidate.cost < self.best.cost);
        better.map(|better| self.best = better).is_some()
    }

    pub fn outcome(self) -> Outcome {
        Outcome {
            best: self.best,
            floor: self.floor,
            steps: self.steps,
        }
    }
}

/// What a destination or a finish leaves in reach.
#[derive(Clone, Copy)]
pub struct Reachability<'a> {
    pub paths: &'a Paths,
    /// The shortest path from each point to the end, or a floor under it.
    pub to_end: &'a [f64],
    /// A little more than the task's reach, so that what is out of this one stays out of that.
    pub reach: f64,
}

impl Reachability<'_> {
    /// Whether a cab that has driven `length` to `from` can no longer take in `other`.
    #[inline]
    pub fn is_out_of_reach(self, length: f64, from: usize, other: usize) -> bool {
        length + self.paths.least_between(from, other) + self.to_end[other] > self.reach
    }
}
