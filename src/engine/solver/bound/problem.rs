//! The relaxed problem that a bound is computed for, and the scale of the grid that suits it.

use std::ops::Range;

use crate::engine::model::network::Network;
use crate::engine::model::paths::Paths;
use crate::engine::model::task::{Task, Wait};
use crate::engine::model::wait_rate::WaitRate;

#[derive(Clone, Copy)]
pub struct RelaxedProblem<'a> {
    pub network: &'a Network,
    pub paths: &'a Paths,
    pub chances: &'a [f64],
    pub wait: Option<Wait<'a>>,
    /// At a point with a rate, the cab may wait for any length of time instead. It may be empty.
    pub wait_rates: &'a [Option<WaitRate>],
}

impl<'a> RelaxedProblem<'a> {
    /// The problem with the network's own chances and no wait.
    pub fn plain(network: &'a Network, paths: &'a Paths) -> Self {
        Self::of(&Task::plain(network, &[], 0.0), paths)
    }

    pub fn of(task: &Task<'a>, paths: &'a Paths) -> Self {
        Self {
            network: task.network,
            paths,
            chances: task.chances,
            wait: task.wait,
            wait_rates: &[],
        }
    }

    /// Moves to the metric closure, if there is one and no wait. Its bounds hold in the matrix too.
    pub fn in_closure(self) -> Self {
        let closure = self.paths.closure().filter(|_| self.wait.is_none());
        closure.map_or(self, |(network, paths)| Self {
            network,
            paths,
            ..self
        })
    }

    pub fn nearest(&self, from: usize) -> impl Iterator<Item = (usize, f64)> {
        self.paths.nearest(self.network, from)
    }

    /// The cost of ending at a point. The wait is optional here, which keeps the cost concave.
    pub fn ending(&self, point: usize, slack: f64) -> f64 {
        if let Some(Some(rate)) = self.wait_rates.get(point) {
            return rate.least_cost(slack);
        }
        self.wait
            .map_or(slack, |wait| wait.cost(point, slack).min(slack))
    }

    pub fn short_leg(&self) -> f64 {
        short_leg(0..self.network.size(), |point| self.nearest(point))
    }

    pub fn grid_span(&self) -> f64 {
        let points = 0..self.network.size();
        grid_span(points, |point| self.nearest(point), self.chances)
    }
}

/// How many of a point's nearest neighbours shape the grid. Those at no distance do not count.
pub const GRID_NEIGHBOURS: usize = 8;

/// The median, over `points`, of the shortest leg that is longer than 0.
fn short_leg<I: Iterator<Item = (usize, f64)>>(
    points: Range<usize>,
    nearest: impl Fn(usize) -> I,
) -> f64 {
    let shortest = |point| nearest(point).map(|(_, leg)| leg).find(|&leg| leg > 0.0);
    let mut legs: Vec<f64> = points.filter_map(shortest).collect();
    legs.sort_unstable_by(f64::total_cmp);
    legs.get(legs.len() / 2).copied().unwrap_or(f64::INFINITY)
}

/// Returns the slack up to which a grid keeps its finest step. It is limited to a few short legs,
/// so that sweeps settle quickly, and to part of the driving that a fare takes, so that the cost is
/// nearly straight within a step.
pub fn grid_span<I: Iterator<Item = (usize, f64)>>(
    points: Range<usize>,
    nearest: impl Fn(usize) -> I,
    chances: &[f64],
) -> f64 {
    let rate = |point| {
        let near = nearest(point).filter(|&(_, leg)| leg > 0.0);
        near.take(GRID_NEIGHBOURS)
            .map(|(to, leg)| leg / chances[to])
            .fold(f64::INFINITY, f64::min)
    };
    let mut rates: Vec<f64> = points.clone().map(rate).collect();
    let quartile = rates.len() / 4;
    let (_, &mut length_per_fare, _) = rates.select_nth_unstable_by(quartile, f64::total_cmp);
    (0.4 * length_per_fare).min(8.0 * short_leg(points, nearest))
}
