//! The relaxed problem that a floor is computed for.

use std::ops::Range;

use crate::engine::model::network::Network;
use crate::engine::model::paths::Paths;
use crate::engine::model::task::Wait;

#[derive(Clone, Copy)]
pub struct Model<'a> {
    pub network: &'a Network,
    pub paths: &'a Paths,
    pub chances: &'a [f64],
    pub wait: Option<Wait<'a>>,
}

impl Model<'_> {
    /// The same in the metric closure, if there is one and no wait. Its floors hold for both.
    pub fn closed(self) -> Self {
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
        self.wait
            .map_or(slack, |wait| wait.cost(point, slack).min(slack))
    }

    pub fn short_leg(&self) -> f64 {
        short_leg(0..self.network.size(), |point| self.nearest(point))
    }

    pub fn grid_span(&self) -> f64 {
        grid_span(
            0..self.network.size(),
            |point| self.nearest(point),
            self.chances,
        )
    }
}

/// How many of a point's nearest neighbours elsewhere shape the grid.
pub const TELLING_NEIGHBOURS: usize = 8;

/// The median leg from one of `points` to its nearest neighbour elsewhere.
fn short_leg<I: Iterator<Item = (usize, f64)>>(
    points: Range<usize>,
    nearest: impl Fn(usize) -> I,
) -> f64 {
    let shortest = |point| nearest(point).map(|(_, leg)| leg).find(|&leg| leg > 0.0);
    let mut legs: Vec<f64> = points.filter_map(shortest).collect();
    legs.sort_unstable_by(f64::total_cmp);
    legs.get(legs.len() / 2).copied().unwrap_or(f64::INFINITY)
}

/// The slack over which a grid keeps its finest step. Sweeps settle quickly while steps are
/// no longer than legs, and the cost bends little over a part of the driving that a fare takes.
pub fn grid_span<I: Iterator<Item = (usize, f64)>>(
    points: Range<usize>,
    nearest: impl Fn(usize) -> I,
    chances: &[f64],
) -> f64 {
    let rate = |point| {
        let near = nearest(point).filter(|&(_, leg)| leg > 0.0);
        near.take(TELLING_NEIGHBOURS)
            .map(|(to, leg)| leg / chances[to])
            .fold(f64::INFINITY, f64::min)
    };
    let mut rates: Vec<f64> = points.clone().map(rate).collect();
    let quartile = rates.len() / 4;
    let fare = *rates.select_nth_unstable_by(quartile, f64::total_cmp).1;
    (0.4 * fare).min(8.0 * short_leg(points, nearest))
}
