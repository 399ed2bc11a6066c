//! The state of one iteration of the search, which its phases share.

use super::dominance::Dominance;
use super::heuristic::Heuristic;
use super::tree::Tree;
use crate::engine::model::closure::Waypoints;
use crate::engine::model::paths::Paths;
use crate::engine::model::task::{Candidate, Task};
use crate::engine::solver::bound::LagrangianBound;

/// The most memory that the partial routes of one search may take.
pub const MAX_BYTES: usize = 512 << 20;

/// The best route found, a lower bound on all routes, and the steps spent.
pub struct Outcome {
    pub best: Candidate,
    pub lower_bound: f64,
    pub steps: u64,
}

impl Outcome {
    pub fn is_proven(&self, task: &Task) -> bool {
        task.proves(self.lower_bound, self.best.cost)
    }
}

pub struct Search<'a> {
    pub task: Task<'a>,
    pub paths: &'a Paths,
    pub heuristic: Heuristic<'a>,
    pub reachability: Option<Reachability<'a>>,
    pub dominance: Option<Dominance<'a>>,
    /// Set where a route loses nothing by stopping at every point that it passes.
    pub waypoints: Option<&'a Waypoints>,
    pub lagrangian: Option<LagrangianBound<'a>>,
    /// The penalties that the Lagrangian bound refunds to the node being expanded.
    pub credit: f64,
    pub reach: f64,
    pub best: Candidate,
    pub lower_bound: f64,
    pub steps: u64,
    pub tree: Tree,
    /// Scratch space that marks the successor list of the node being expanded.
    pub is_listed: Vec<bool>,
}

impl<'a> Search<'a> {
    pub fn new(
        task: Task<'a>,
        paths: &'a Paths,
        heuristic: Heuristic<'a>,
        dominance: Option<Dominance<'a>>,
        so_far: Outcome,
    ) -> Self {
        let may_add_stops = dominance.is_some() && task.has_unlimited_stops();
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
            waypoints: paths.waypoints.as_ref().filter(|_| may_add_stops),
            lagrangian: None,
            credit: 0.0,
            reach: task.reach(),
            best: so_far.best,
            lower_bound: so_far.lower_bound,
            steps: so_far.steps,
            tree: Tree::default(),
            is_listed: vec![false; task.network.size()],
        }
    }

    #[inline]
    pub fn to_beat(&self) -> f64 {
        self.best.cost - self.task.tolerance()
    }

    pub fn is_proven(&self) -> bool {
        self.task.proves(self.lower_bound, self.best.cost)
    }

    /// Keeps a route if it is the best so far, and says whether it was.
    pub fn offer(&mut self, stops: &[usize]) -> bool {
        self.steps += 4 + stops.len() as u64;
        let candidate = self.task.best_prefix(stops);
        let better = candidate.filter(|candidate| candidate.cost < self.best.cost);
        better.map(|better| self.best = better).is_some()
    }

    pub fn outcome(self) -> Outcome {
        Outcome {
            best: self.best,
            lower_bound: self.lower_bound,
            steps: self.steps,
        }
    }
}

/// Tells which points a cab can still visit on its way to a destination or a finish.
#[derive(Clone, Copy)]
pub struct Reachability<'a> {
    pub paths: &'a Paths,
    /// The shortest path from each point to the end, or a lower bound on it.
    pub to_end: &'a [f64],
    /// The task's reach plus its tolerance, so that rounding never rules out a point that fits.
    pub reach: f64,
}

impl Reachability<'_> {
    /// Whether a cab that has driven `length` to `from` can no longer take in `other`.
    #[inline]
    pub fn is_out_of_reach(self, length: f64, from: usize, other: usize) -> bool {
        length + self.paths.lower_bound_between(from, other) + self.to_end[other] > self.reach
    }
}
