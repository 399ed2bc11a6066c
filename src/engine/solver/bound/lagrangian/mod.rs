//! A lower bound by Lagrangian relaxation, for one query with a long route on streets.
//!
//! `weights` turns a route's cost into a sum of prizes at its stops. A relaxed route may return to
//! a point as often as it likes, but pays that point's penalty each time, and is credited once with
//! the penalty of every unvisited point. A real route pays no penalty twice, so any penalties give
//! a valid bound. The subgradient method tunes them until circling no longer pays. `walks` finds
//! the best relaxed routes.

mod walks;
mod weights;

use crate::engine::model::closure::Waypoints;
use crate::engine::model::cost::{Segment, fast_min};
use crate::engine::model::network::Network;
use crate::engine::model::task::Task;
use walks::Walks;
use weights::{Weights, hazard};

/// Rough values will do while the penalties are tuned, but those of the final bound must converge.
const ROUGH_SWEEPS: usize = 1;
const USUAL_SWEEPS: usize = 10;
const MAX_SWEEPS: usize = 60;
const MAX_ADJUSTMENTS: u32 = 60;
/// Relaxed routes are followed from this many places along the guide. The cab counts several times.
const STARTS: usize = 16;
const WEIGHT_OF_CAB: f64 = 3.0;
/// The first adjustment changes a penalty by at most this share, and later ones by less.
const FIRST_CHANGE: f64 = 0.5;
/// A penalty of 0 changes as if it were this share of its point's greatest prize.
const MIN_BASE: f64 = 0.03;

pub struct LagrangianBound<'a> {
    /// This network obeys the triangle inequality.
    network: &'a Network,
    waypoints: &'a Waypoints,
    hazards: Vec<f64>,
    penalties: Vec<f64>,
    /// The points whose penalty is above 0.
    penalised: Vec<usize>,
    weights: Weights,
    walks: Walks,
}

impl<'a> LagrangianBound<'a> {
    /// Fits the penalties to routes like `guide` in about `budget` steps, and adds those to
    /// `steps`. The task must be one that may be cut short, with sparse waypoints. Returns `None`
    /// where a fare is certain, or a round trip has almost no length.
    pub fn new(
        task: &Task<'a>,
        waypoints: &'a Waypoints,
        guide: &[usize],
        budget: u64,
        steps: &mut u64,
    ) -> Option<Self> {
        let chances = task.chances.iter().zip(task.usable_points());
        let hazards = chances.map(|(chance, usable)| hazard(1.0 - chance * f64::from(usable)));
        let hazards: Vec<_> = hazards.collect();
        let walks = Walks::new(waypoints, hazards.len(), task.limit)?;
        let last_steps = walks.steps(USUAL_SWEEPS);
        if last_steps > budget || hazards.iter().any(|hazard| hazard.is_infinite()) {
            return None;
        }
        let prefixes: Vec<_> = task.prefixes(guide).collect();
        let mut bound = Self {
            network: task.network,
            waypoints,
            penalties: vec![0.0; hazards.len()],
            penalised: Vec::new(),
            hazards,
            weights: Weights::new(&prefixes, task.limit),
            walks,
        };
        bound.initialise(guide, &prefixes);
        let until = *steps + budget - last_steps;
        for iteration in 1..=MAX_ADJUSTMENTS {
            if *steps >= until {
                break;
            }
            bound.fill(ROUGH_SWEEPS, steps);
            let excess = bound.excess_visits(task, guide, &prefixes, steps);
            bound.adjust(&excess, FIRST_CHANGE / f64::from(iteration).sqrt());
        }
        let is_penalised = |&point: &usize| bound.penalties[point] > 0.0;
        bound.penalised = (0..bound.penalties.len()).filter(is_penalised).collect();
        bound.fill(MAX_SWEEPS, steps).then_some(bound)
    }

    /// Starts each stop's penalty at half of what it would gain by replacing poorer later stops.
    fn initialise(&mut self, guide: &[usize], prefixes: &[Segment]) {
        let lengths = prefixes.iter().map(|prefix| prefix.length);
        let left: Vec<_> = lengths.map(|length| self.weight_left(length)).collect();
        for (place, &stop) in guide.iter().enumerate() {
            let gain = |later: usize| {
                let lead = self.hazards[stop] - self.hazards[guide[later]];
                lead.max(0.0) * (left[later - 1] - left[later]).max(0.0)
            };
            self.penalties[stop] = (place + 1..guide.len()).map(gain).sum::<f64>() / 2.0;
        }
    }

    fn fill(&mut self, sweeps: usize, steps: &mut u64) -> bool {
        let earn = |level, row: &mut [f32]| {
            let left = self.weights.left((level, 0.0));
            let points = self.hazards.iter().zip(&self.penalties);
            for (earned, (hazard, penalty)) in row.iter_mut().zip(points) {
                *earned = (hazard * left - penalty).max(0.0) as f32;
            }
        };
        self.walks.fill(earn, sweeps, steps)
    }

    #[inline]
    fn weight_left(&self, length: f64) -> f64 {
        self.weights.left(self.walks.locate(length))
    }

    /// What a stop at `point` earns before its penalty, with `length` driven.
    #[inline]
    fn prize(&self, point: usize, length: f64) -> f64 {
        self.hazards[point] * self.weight_left(length)
    }

    /// Returns the subgradient: how much more often the best relaxed routes pay each penalty than
    /// they are credited with it. They start all along the guide, as a search's partial routes do.
    fn excess_visits(
        &self,
        task: &Task,
        guide: &[usize],
        prefixes: &[Segment],
        steps: &mut u64,
    ) -> Vec<f64> {
        let size = self.penalties.len();
        let mut excess = vec![0.0; size];
        let mut open = vec![true; size];
        let mut legs = 0;
        for start in 0..STARTS {
            let passed = guide.len() * start / STARTS;
            guide[..passed].iter().for_each(|&stop| open[stop] = false);
            let last = passed.checked_sub(1);
            let left = self.weight_left(last.map_or(0.0, |last| prefixes[last].length));
            let weight = if start == 0 { WEIGHT_OF_CAB } else { 1.0 } / STARTS as f64;
            for point in 0..size {
                let is_credited =
                    open[point] & (self.penalties[point] < self.hazards[point] * left);
                excess[point] -= weight * f64::from(is_credited);
            }
            let first = match last {
                Some(last) => self.onward(guide[last], prefixes[last].length),
                None => self.best(task.first_legs.iter().copied().enumerate()),
            };
            let route = std::iter::successors(first, |&(point, length)| self.onward(point, length));
            for (point, length) in route.take(size) {
                let is_paid = self.prize(point, length) > self.penalties[point];
                excess[point] += weight * f64::from(is_paid);
                legs += self.waypoints.direct_legs(point).len();
            }
        }
        *steps += (legs / 6 + STARTS * size / 32) as u64;
        excess
    }

    fn adjust(&mut self, excess: &[f64], max_change: f64) {
        for (point, excess) in excess.iter().enumerate() {
            let max_prize = self.prize(point, 0.0);
            let penalty = self.penalties[point];
            let base = penalty + MIN_BASE * max_prize;
            let change = max_change * (1.5 * excess).clamp(-1.0, 1.0) * base;
            self.penalties[point] = (penalty + change).min(max_prize).max(0.0);
        }
    }

    /// The next point of the best relaxed route, and the length on arrival.
    fn onward(&self, from: usize, length: f64) -> Option<(usize, f64)> {
        let legs = self.waypoints.direct_legs(from).iter();
        self.best(legs.map(|&(to, leg)| (to.into(), length + f64::from(leg))))
    }

    fn best(&self, arrivals: impl Iterator<Item = (usize, f64)>) -> Option<(usize, f64)> {
        let mut best = None;
        let mut max_earned = 0.0;
        for (point, length) in arrivals {
            let earned = self.walks.at(point, length);
            if earned > max_earned {
                max_earned = earned;
                best = Some((point, length));
            }
        }
        best
    }

    /// Sums the penalties of the unvisited points, for a route that has driven `length` to `from`
    /// or is at the cab. No point is credited with more than its prize could still be.
    pub fn credit(
        &self,
        from: Option<usize>,
        length: f64,
        visited: impl Fn(usize) -> bool,
        steps: &mut u64,
    ) -> f64 {
        *steps += self.penalised.len() as u64 / 8;
        let open = self.penalised.iter().filter(|&&point| !visited(point));
        let credit = |&point: &usize| {
            let leg = from.map_or(0.0, |from| self.network.leg(from, point));
            fast_min(self.prize(point, length + leg), self.penalties[point])
        };
        open.map(credit).sum()
    }

    /// Bounds the cost to come of a route with `credit` that reaches `point` empty after `length`.
    #[inline]
    pub fn at(&self, point: usize, length: f64, credit: f64) -> f64 {
        let earned = self.walks.at(point, length) + credit;
        self.weights.bound(self.walks.locate(length), earned)
    }
}
