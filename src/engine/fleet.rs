//! Plans cabs one after another, each against the passengers that the earlier ones leave.

use super::competition::{Competition, Supply};
use super::destinations::Destinations;
use super::model::network::{Chances, PointIndex};
use super::model::query::{DEFAULT_BUDGET, Plan, PlanError, Query};
use super::model::task::{Candidate, Task};
use super::planner::{Hints, Planner};
use super::solver::bound::BoundTables;

/// Search steps for a whole fleet: under a second on one core.
pub const DEFAULT_FLEET_BUDGET: u64 = 12 * DEFAULT_BUDGET;

/// One cab against others gets this part of its budget. Its proof is seldom in reach, since the
/// prepared bounds know only the points' own chances, and a good route comes early.
const RIVAL_BUDGET_DIVISOR: u64 = 7;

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
    /// Stands in for the capacities, and may hold rivals already.
    pub(crate) competition: Option<Competition>,
}

impl Fleet {
    /// A fleet with no cab already cruising.
    pub fn new(cabs: Vec<Query>, capacities: Vec<f64>) -> Self {
        Self {
            cabs,
            capacities,
            cruising: Vec::new(),
            budget: DEFAULT_FLEET_BUDGET,
            competition: None,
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

/// A fleet part of the way through its planning.
struct Dispatch<'a> {
    planner: &'a Planner,
    destinations: Destinations<'a>,
    /// The cabs so far, on their planned routes.
    planned: Competition,
    /// The same had each cab asked alone, and the cost of those routes.
    unplanned: Competition,
    independent_cost: f64,
    /// A bound for the chances left, with the wait that it holds for.
    per_query: Option<(Option<f64>, BoundTables)>,
    steps: u64,
}

impl Dispatch<'_> {
    fn is_first_in(&self) -> bool {
        self.planned.is_empty() && self.unplanned.is_empty()
    }

    /// Plans the next cab within `share` steps, and adds it to the competition.
    fn plan(&mut self, cab: &Query, share: u64) -> Result<Plan, PlanError> {
        let planner = self.planner;
        let floors = self.destinations.floors(cab, &mut self.steps);
        let floors_to_end = floors.as_deref();
        let searches = if cab.alternatives > 0 { 2 } else { 1 };
        let budget = |share: u64| planner.budget(cab).min(share / searches);
        let left = planner.lowered(&self.planned, cab);
        self.steps += self.planned.steps();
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
                is_lowered: true,
                alone: Some(&alone.route),
                per_query: per_query.map(|(_, tables)| tables),
            };
            let task = Task {
                floors_to_end,
                ..planner.task(&left, cab)?
            };
            planner.search(
                task,
                cab.alternatives,
                hints,
                budget(share / 4 * 3),
                &mut self.steps,
            )?
        };
        self.planned.add_route(&plan.route, cab.wait);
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
        let left = self.planner.lowered(&self.unplanned, cab);
        let task = self.planner.task(&left, cab)?;
        self.steps += self.unplanned.steps();
        let cost = cost(&task, &stops);
        self.independent_cost += cost;
        let route = task.route(&Candidate { stops, cost }, 0.0);
        self.unplanned.add_route(&route, cab.wait);
        Ok(plan)
    }
}

impl Planner {
    /// Plans a fleet on the calling thread. One cab's error leaves the others served.
    pub fn plan_fleet(&self, fleet: &Fleet) -> Result<FleetPlan, PlanError> {
        let competition = self.competition(fleet)?;
        let mut steps = 0;
        let mut dispatch = Dispatch {
            destinations: Destinations::new(&self.prepared, &fleet.cabs, fleet.budget, &mut steps),
            planner: self,
            unplanned: competition.clone(),
            planned: competition,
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
            if place % batch == batch - 1 && dispatch.planned.has_used_capacity() {
                let budget = (share / 4).saturating_mul(batch as u64);
                let left = dispatch.planned.lower(&self.network().chances, None);
                let fresh = self.bound_for_rest(&left, rest, budget, &mut dispatch.steps);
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

    /// The best route for one more cab.
    pub(crate) fn plan_against(
        &self,
        query: &Query,
        others: &Competition,
    ) -> Result<Plan, PlanError> {
        let left = self.lowered(others, query);
        if left == self.network().chances {
            return self.plan(query);
        }
        let alone = self.lookup(query);
        let hints = Hints {
            is_lowered: true,
            alone: alone.as_ref().map(|plan| &plan.route),
            per_query: None,
        };
        let (task, budget) = (
            self.task(&left, query)?,
            self.budget(query) / RIVAL_BUDGET_DIVISOR,
        );
        self.search(task, query.alternatives, hints, budget, &mut 0)
    }

    fn lowered(&self, competition: &Competition, cab: &Query) -> Chances {
        competition.lower(&self.network().chances, Some(&cab.first_legs))
    }

    /// The rivals that the fleet's first cab has.
    fn competition(&self, fleet: &Fleet) -> Result<Competition, PlanError> {
        let (network, capacities) = (self.network(), &fleet.capacities);
        let mut competition = match &fleet.competition {
            Some(competition) => competition.clone(),
            None if capacities.len() == network.size()
                && capacities.iter().all(|&it| it >= 0.0) =>
            {
                Competition::new(
                    capacities.iter().copied().map(Supply::Capacity).collect(),
                    1.0,
                )
            }
            None => {
                return Err(PlanError::Invalid(
                    "each point needs a capacity of 0 or more",
                ));
            }
        };
        for route in &fleet.cruising {
            if route.iter().any(|point| point.get() >= network.size()) {
                return Err(PlanError::Invalid(
                    "a cruising route holds a point that is not in the network",
                ));
            }
            // Such a cab is taken to be at its next stop now.
            let (mut last, mut cost) = (None, 0.0);
            let stops = route.iter().map(|point| {
                let point = point.get();
                let leg = last
                    .replace(point)
                    .and_then(|last| network.costs().get(last, point));
                cost += leg.unwrap_or(0.0);
                let share = competition.share(point, Some(cost));
                (point, cost, network.chances.passing[point] * share)
            });
            let stops: Vec<_> = stops.collect();
            competition.add_cab(stops.into_iter());
        }
        Ok(competition)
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::model::testing::ring_road;
    use crate::engine::{BuildOptions, Pass, Progress, Source};

    #[test]
    fn rivals_that_lower_nothing_leave_the_answer_as_it_is() {
        let network = ring_road(8, &mut fastrand::Rng::with_seed(1));
        let options = BuildOptions::new(2000.0);
        let planner = Planner::build(network, &options, &Progress::default()).unwrap();
        let mut query = Query::new(vec![100.0; 8], 2000.0);
        query.first_legs[0] = f64::INFINITY;
        let alone = planner.plan(&query).unwrap();
        assert_eq!(alone.source, Source::Index);

        let mut rivals = Competition::new(vec![Supply::Turnover(200.0); 8], 1.0);
        let pass = Pass {
            time_s: 100.0,
            empty: 1.0,
            taken: 0.1,
        };
        // With no leg to a point, the cab has no time there at which to meet a rival.
        rivals.add(0, pass);
        assert_eq!(planner.plan_against(&query, &rivals).unwrap(), alone);
        rivals.add(alone.route.points()[0], pass);
        let against = planner.plan_against(&query, &rivals).unwrap().route;
        assert!(against.optimal && against.cost > alone.route.cost);
    }
}
