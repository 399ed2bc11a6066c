//! A floor for long routes on streets, made for one query (a Lagrangian relaxation).
//!
//! With `weights`, a route earns a sum over its stops. A relaxed route may come back to a point as
//! often as it likes, but pays that point's toll each time, and is credited once with the toll of
//! every point that is still open. A real route pays no toll twice, so any tolls give a floor. It
//! is tight where they make going round in circles a loss. `walks` finds the best relaxed routes.

mod walks;
mod weights;

use crate::engine::model::closure::Waypoints;
use crate::engine::model::cost::Run;
use crate::engine::model::network::Network;
use crate::engine::model::task::Task;
use walks::Walks;
use weights::{Weights, hazard};

/// While tolls are tuned, rough values will do. Those for the floor must settle.
const ROUGH_SWEEPS: usize = 1;
const USUAL_SWEEPS: usize = 10;
const MOST_SWEEPS: usize = 60;
const MOST_ADJUSTMENTS: u32 = 60;
/// Relaxed routes are followed from this many places along the guide. The cab counts several times.
const STARTS: usize = 16;
const WEIGHT_OF_CAB: f64 = 3.0;
/// The first adjustment changes a toll by at most this share, and later ones by less.
const FIRST_CHANGE: f64 = 0.5;
/// A toll of nothing changes as if it were this share of the most that its point can earn.
const LEAST_BASE: f64 = 0.03;

pub struct Tolls<'a> {
    /// Obeys the triangle inequality.
    network: &'a Network,
    waypoints: &'a Waypoints,
    hazards: Vec<f64>,
    tolls: Vec<f64>,
    /// The points that have one.
    tolled: Vec<usize>,
    weights: Weights,
    walks: Walks,
}

impl<'a> Tolls<'a> {
    /// Fits the tolls to routes like `guide` in about `budget` steps, which it adds to `steps`. The
    /// task may be cut short, and its waypoints are sparse. There is no floor where a fare is
    /// certain, or a round trip is next to no length.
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
        if last_steps > budget || hazards.iter().any(|it| it.is_infinite()) {
            return None;
        }
        let runs: Vec<_> = task.runs(guide).collect();
        let mut tolls = Self {
            network: task.network,
            waypoints,
            tolls: vec![0.0; hazards.len()],
            tolled: Vec::new(),
            hazards,
            weights: Weights::new(&runs, task.limit),
            walks,
        };
        tolls.guess(guide, &runs);
        let until = *steps + budget - last_steps;
        for round in 1..=MOST_ADJUSTMENTS {
            if *steps >= until {
                break;
            }
            tolls.fill(ROUGH_SWEEPS, steps);
            let excess = tolls.excess_visits(task, guide, &runs, steps);
            tolls.adjust(&excess, FIRST_CHANGE / f64::from(round).sqrt());
        }
        let points = 0..tolls.tolls.len();
        tolls.tolled = points.filter(|&it| tolls.tolls[it] > 0.0).collect();
        tolls.fill(MOST_SWEEPS, steps).then_some(tolls)
    }

    /// Starts each stop's toll at half of what it would gain in the places of the poorer later ones.
    fn guess(&mut self, guide: &[usize], runs: &[Run]) {
        let left: Vec<_> = runs.iter().map(|run| self.left(run.length)).collect();
        for (place, &stop) in guide.iter().enumerate() {
            let gain = |later: usize| {
                let lead = self.hazards[stop] - self.hazards[guide[later]];
                lead.max(0.0) * (left[later - 1] - left[later]).max(0.0)
            };
            self.tolls[stop] = (place + 1..guide.len()).map(gain).sum::<f64>() / 2.0;
        }
    }

    fn fill(&mut self, sweeps: usize, steps: &mut u64) -> bool {
        let earn = |level, row: &mut [f32]| {
            let left = self.weights.left((level, 0.0));
            for ((earned, hazard), toll) in row.iter_mut().zip(&self.hazards).zip(&self.tolls) {
                *earned = (hazard * left - toll).max(0.0) as f32;
            }
        };
        self.walks.fill(earn, sweeps, steps)
    }

    #[inline]
    fn left(&self, length: f64) -> f64 {
        self.weights.left(self.walks.locate(length))
    }

    /// What a stop at `point` earns before its toll.
    #[inline]
    fn worth(&self, point: usize, length: f64) -> f64 {
        self.hazards[point] * self.left(length)
    }

    /// For each point, how much more often the best relaxed routes pay its toll than they are
    /// credited with it. They start all along the guide, as the partial routes of a search do.
    fn excess_visits(
        &self,
        task: &Task,
        guide: &[usize],
        runs: &[Run],
        steps: &mut u64,
    ) -> Vec<f64> {
        let size = self.tolls.len();
        let (mut excess, mut open, mut legs) = (vec![0.0; size], vec![true; size], 0);
        for start in 0..STARTS {
            let passed = guide.len() * start / STARTS;
            guide[..passed].iter().for_each(|&stop| open[stop] = false);
            let last = passed.checked_sub(1);
            let left = self.left(last.map_or(0.0, |last| runs[last].length));
            let weight = if start == 0 { WEIGHT_OF_CAB } else { 1.0 } / STARTS as f64;
            for point in 0..size {
                let is_credited = open[point] & (self.tolls[point] < self.hazards[point] * left);
                excess[point] -= weight * f64::from(is_credited);
            }
            let first = match last {
                Some(last) => self.onward(guide[last], runs[last].length),
                None => self.best(task.first_legs.iter().copied().enumerate()),
            };
            let route = std::iter::successors(first, |&(point, length)| self.onward(point, length));
            for (point, length) in route.take(size) {
                excess[point] += weight * f64::from(self.worth(point, length) > self.tolls[point]);
                legs += self.waypoints.direct_legs(point).len();
            }
        }
        *steps += (legs / 6 + STARTS * size / 32) as u64;
        excess
    }

    fn adjust(&mut self, excess: &[f64], most_change: f64) {
        for (point, excess) in excess.iter().enumerate() {
            let (most, toll) = (self.worth(point, 0.0), self.tolls[point]);
            let change = most_change * (1.5 * excess).clamp(-1.0, 1.0) * (toll + LEAST_BASE * most);
            self.tolls[point] = (toll + change).min(most).max(0.0);
        }
    }

    /// The next point of the best relaxed route, and the length on arrival.
    fn onward(&self, from: usize, length: f64) -> Option<(usize, f64)> {
        let legs = self.waypoints.direct_legs(from).iter();
        self.best(legs.map(|&(to, leg)| (to.into(), length + f64::from(leg))))
    }

    fn best(&self, arrivals: impl Iterator<Item = (usize, f64)>) -> Option<(usize, f64)> {
        let mut best = (0.0, None);
        for (point, length) in arrivals {
            let earned = self.walks.at(point, length);
            if earned > best.0 {
                best = (earned, Some((point, length)));
            }
        }
        best.1
    }

    /// For a route that has driven `length` to `from`, or is at the cab. No point is credited with
    /// more than it could still earn.
    pub fn credit(
        &self,
        from: Option<usize>,
        length: f64,
        visited: impl Fn(usize) -> bool,
        steps: &mut u64,
    ) -> f64 {
        *steps += self.tolled.len() as u64 / 8;
        let open = self.tolled.iter().filter(|&&point| !visited(point));
        let credit = |&point: &usize| {
            let leg = from.map_or(0.0, |from| self.network.leg(from, point));
            let worth = self.worth(point, length + leg);
            if worth < self.tolls[point] {
                worth
            } else {
                self.tolls[point]
            }
        };
        open.map(credit).sum()
    }

    /// The cost to come for that route, if it next arrives empty at `point` with `length` driven.
    #[inline]
    pub fn floor(&self, point: usize, length: f64, credit: f64) -> f64 {
        let earned = self.walks.at(point, length) + credit;
        self.weights.floor(self.walks.locate(length), earned)
    }
}
