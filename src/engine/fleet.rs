//! Plans cabs one after another, each against the passengers that the earlier ones leave.
//!
//! At each stop a cab takes, in expectation, its chance of arriving empty times its chance of a
//! fare there. Later cabs find the point's own probability times the share of its capacity left.

use super::bound::Tables;
use super::network::Chances;
use super::planner::Hints;
use super::task::Task;
use super::{DEFAULT_BUDGET, Plan, PlanError, Planner, PointIndex, Query};

/// Search steps for a whole fleet: under a second on one core.
pub const DEFAULT_FLEET_BUDGET: u64 = 12 * DEFAULT_BUDGET;

/// How often the bound is made anew for the chances that are left, at most.
const REFRESHES: usize = 32;

/// Cabs that compete for the same passengers.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Fleet {
    /// In order of priority.
    pub cabs: Vec<Query>,
    /// The passengers that each point supplies during one cruise. However few, the first cab to
    /// come finds the point's own probability.
    pub capacities: Vec<f64>,
    /// The routes of cabs already on their way, which use up capacity first.
    pub cruising: Vec<Vec<PointIndex>>,
    /// The search steps for the whole call. It binds on small networks too.
    pub budget: u64,
}

impl Fleet {
    /// A fleet with no cab already cruising.
    pub fn new(cabs: Vec<Query>, capacities: Vec<f64>) -> Self {
        Self {
            cabs,
            capacities,
            cruising: Vec::new(),
            budget: DEFAULT_FLEET_BUDGET,
        }
    }
}

/// The answer to a [`Fleet`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct FleetPlan {
    /// For each cab, its best route given the cabs before it.
    pub plans: Vec<Result<Plan, PlanError>>,
    /// The sum of the costs of those routes.
    pub total_cost: f64,
    /// The same sum, under the same competition, had each cab asked alone.
    pub independent_cost: f64,
}

/// What the cabs so far have left of each point.
#[derive(Clone)]
struct Supply<'a> {
    own: &'a Chances,
    capacities: &'a [f64],
    taken: Vec<f64>,
    left: Chances,
}

impl Supply<'_> {
    fn is_untouched(&self) -> bool {
        self.taken.iter().all(|&taken| taken == 0.0)
    }

    fn serve(&mut self, stops: &[usize], waits: bool) {
        let mut empty = 1.0;
        for &point in stops {
            self.taken[point] += empty * self.left.passing[point];
            empty *= 1.0 - self.left.passing[point];
        }
        if let (true, Some(waiting), Some(&last)) = (waits, &self.left.waiting, stops.last()) {
            self.taken[last] += empty * waiting[last];
        }
        for &point in stops.iter().filter(|&&point| self.taken[point] > 0.0) {
            let share = (1.0 - self.taken[point] / self.capacities[point].abs()).max(0.0);
            self.left.passing[point] = self.own.passing[point] * share;
            if let (Some(left), Some(own)) = (&mut self.left.waiting, &self.own.waiting) {
                left[point] = own[point] * share;
            }
        }
    }
}

impl Planner {
    /// Plans a fleet on the calling thread. One cab's error leaves the others served.
    pub fn plan_fleet(&self, fleet: &Fleet) -> Result<FleetPlan, PlanError> {
        let mut supply = self.supply(fleet)?;
        let mut unplanned = supply.clone();
        let mut result = FleetPlan {
            plans: Vec::new(),
            total_cost: 0.0,
            independent_cost: 0.0,
        };
        let (mut steps, mut tailored) = (0, None);
        let batch = fleet.cabs.len().div_ceil(REFRESHES).max(4);
        for (place, cab) in fleet.cabs.iter().enumerate() {
            // What one cab does not use of its share goes to the rest.
            let share = fleet.budget.saturating_sub(steps) / (fleet.cabs.len() - place) as u64;
            let searches = if cab.alternatives > 0 { 2 } else { 1 };
            let budget = |share: u64| self.budget(cab).min(share / searches);
            let plan = if supply.is_untouched() && unplanned.is_untouched() {
                let plan = self.plan_within(cab, budget(share), &mut steps);
                plan.inspect(|plan| {
                    result.independent_cost += plan.route.cost;
                    unplanned.serve(&plan.route.points(), cab.wait.is_some());
                })
            } else {
                if place % batch == batch - 1 {
                    let rest = &fleet.cabs[place..];
                    tailored = self
                        .tailor(
                            &supply.left,
                            rest,
                            (share / 4).saturating_mul(batch as u64),
                            &mut steps,
                        )
                        .or(tailored);
                }
                let single = Query {
                    alternatives: 0,
                    ..cab.clone()
                };
                self.plan_within(&single, budget(share / 4), &mut steps)
                    .and_then(|alone| {
                        let stops = alone.route.points();
                        result.independent_cost += cost(&self.task(&unplanned.left, cab)?, &stops);
                        unplanned.serve(&stops, cab.wait.is_some());
                        let table = tailored
                            .as_ref()
                            .filter(|(wait, _)| *wait == cab.wait)
                            .map(|(_, table)| table);
                        let hints = Hints {
                            alone: Some(&alone.route),
                            tailored: table,
                        };
                        let task = self.task(&supply.left, cab)?;
                        self.search(
                            task,
                            cab.alternatives,
                            hints,
                            budget(share / 4 * 3),
                            &mut steps,
                        )
                    })
            };
            if let Ok(plan) = &plan {
                result.total_cost += plan.route.cost;
                supply.serve(&plan.route.points(), cab.wait.is_some());
            }
            result.plans.push(plan);
        }
        Ok(result)
    }

    /// The supply that the cruising cabs leave.
    fn supply<'a>(&'a self, fleet: &'a Fleet) -> Result<Supply<'a>, PlanError> {
        let (own, size) = (&self.network().chances, self.network().size());
        if fleet.capacities.len() != size
            || !fleet.capacities.iter().all(|&capacity| capacity >= 0.0)
        {
            return Err(PlanError::Invalid(
                "each point needs a capacity of 0 or more",
            ));
        }
        let mut supply = Supply {
            own,
            capacities: &fleet.capacities,
            taken: vec![0.0; size],
            left: own.clone(),
        };
        for route in &fleet.cruising {
            let stops: Vec<usize> = route.iter().map(|point| point.get()).collect();
            if stops.iter().any(|&point| point >= size) {
                return Err(PlanError::Invalid(
                    "a cruising route holds a point that is not in the network",
                ));
            }
            supply.serve(&stops, false);
        }
        Ok(supply)
    }

    /// A bound for the chances that are left, with the wait that it holds for: the next cab's.
    /// Chances only fall, so it holds for all the later cabs with that wait.
    fn tailor(
        &self,
        left: &Chances,
        cabs: &[Query],
        budget: u64,
        steps: &mut u64,
    ) -> Option<(Option<f64>, Tables)> {
        let next = cabs.first()?;
        let task = self.task(left, next).ok()?;
        let limit = cabs
            .iter()
            .map(|cab| cab.limit)
            .fold(0.0, f64::max)
            .min(self.prepared.max_limit);
        let any_cab = Task {
            limit,
            destination: None,
            max_stops: task.network.size(),
            exclude: &[],
            ..task
        };
        Some((
            next.wait,
            Tables::tailor(&any_cab, &self.prepared.paths, budget, steps)?,
        ))
    }
}

/// The cost of driving all of a route, whatever has become of its chances.
fn cost(task: &Task, stops: &[usize]) -> f64 {
    task.runs(stops)
        .zip(stops)
        .last()
        .map_or(task.limit, |(run, &last)| task.cost(run, last))
}
