//! Plans cabs one after another, each against the passengers that the earlier ones leave.
//!
//! At each stop a cab takes, in expectation, its chance of arriving empty times its chance of a
//! fare there. Later cabs find the point's own probability times the share of its capacity left.

use super::destinations::Destinations;
use super::model::network::{Chances, PointIndex};
use super::model::query::{DEFAULT_BUDGET, Plan, PlanError, Query};
use super::model::task::Task;
use super::planner::{Hints, Planner};
use super::solver::bound::BoundTables;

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

/// A fleet part of the way through its planning.
struct Dispatch<'a> {
    planner: &'a Planner,
    destinations: Destinations<'a>,
    /// What the planned routes leave.
    supply: Supply<'a>,
    /// What would be left had each cab asked alone, and the cost of those routes.
    unplanned: Supply<'a>,
    independent_cost: f64,
    /// A bound for the chances left, with the wait that it holds for.
    per_query: Option<(Option<f64>, BoundTables)>,
    steps: u64,
}

impl Dispatch<'_> {
    fn is_first_in(&self) -> bool {
        self.supply.is_untouched() && self.unplanned.is_untouched()
    }

    /// Plans the next cab within `share` steps, and takes its passengers from the supply.
    fn plan(&mut self, cab: &Query, share: u64) -> Result<Plan, PlanError> {
        let planner = self.planner;
        let floors = self.destinations.floors(cab, &mut self.steps);
        let floors_to_end = floors.as_deref();
        let searches = if cab.alternatives > 0 { 2 } else { 1 };
        let budget = |share: u64| planner.budget(cab).min(share / searches);
        let plan = if self.is_first_in() {
            self.plan_alone(cab, floors_to_end, budget(share))?
        } else {
            let single = Query {
                alternatives: 0,
                ..cab.clone()
            };
            let alone = self.plan_alone(&single, floors_to_end, budget(share / 4))?;
            let per_query = self
                .per_query
                .as_ref()
                .filter(|(wait, _)| *wait == cab.wait);
            let hints = Hints {
                alone: Some(&alone.route),
                per_query: per_query.map(|(_, tables)| tables),
            };
            let task = Task {
                floors_to_end,
                ..planner.task(&self.supply.left, cab)?
            };
            planner.search(
                task,
                cab.alternatives,
                hints,
                budget(share / 4 * 3),
                &mut self.steps,
            )?
        };
        self.supply.serve(&plan.route.points(), cab.wait.is_some());
        Ok(plan)
    }

    /// What the cab would be told on its own, which is also counted into the independent cost.
    fn plan_alone(
        &mut self,
        cab: &Query,
        floors_to_end: Option<&[f64]>,
        budget: u64,
    ) -> Result<Plan, PlanError> {
        let plan = self
            .planner
            .plan_within(cab, floors_to_end, budget, &mut self.steps)?;
        let stops = plan.route.points();
        self.independent_cost += cost(&self.planner.task(&self.unplanned.left, cab)?, &stops);
        self.unplanned.serve(&stops, cab.wait.is_some());
        Ok(plan)
    }
}

impl Planner {
    /// Plans a fleet on the calling thread. One cab's error leaves the others served.
    pub fn plan_fleet(&self, fleet: &Fleet) -> Result<FleetPlan, PlanError> {
        let supply = self.supply(fleet)?;
        let mut steps = 0;
        let mut dispatch = Dispatch {
            destinations: Destinations::new(&self.prepared, &fleet.cabs, fleet.budget, &mut steps),
            planner: self,
            unplanned: supply.clone(),
            supply,
            independent_cost: 0.0,
            per_query: None,
            steps,
        };
        let batch = fleet.cabs.len().div_ceil(REFRESHES).max(4);
        let mut plans = Vec::new();
        for (place, cab) in fleet.cabs.iter().enumerate() {
            let rest = &fleet.cabs[place..];
            // What one cab does not use of its share goes to the rest.
            let share = fleet.budget.saturating_sub(dispatch.steps) / rest.len() as u64;
            if place % batch == batch - 1 && !dispatch.is_first_in() {
                let budget = (share / 4).saturating_mul(batch as u64);
                let fresh =
                    self.bound_for_rest(&dispatch.supply.left, rest, budget, &mut dispatch.steps);
                dispatch.per_query = fresh.or(dispatch.per_query);
            }
            plans.push(dispatch.plan(cab, share));
        }
        Ok(FleetPlan {
            total_cost: plans
                .iter()
                .flatten()
                .fold(0.0, |total, plan| total + plan.route.cost),
            independent_cost: dispatch.independent_cost,
            plans,
        })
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
    fn bound_for_rest(
        &self,
        left: &Chances,
        cabs: &[Query],
        budget: u64,
        steps: &mut u64,
    ) -> Option<(Option<f64>, BoundTables)> {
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
            finish: None,
            max_stops: task.network.size(),
            exclude: &[],
            ..task
        };
        Some((
            next.wait,
            BoundTables::per_query(&any_cab, &self.prepared.paths, budget, steps)?,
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
