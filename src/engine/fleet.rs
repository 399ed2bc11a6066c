//! Plans cabs one after another, each against the passengers that the earlier ones leave.

use super::competition::{Competition, Supply};
use super::destinations::Destinations;
use super::model::network::{Chances, PointIndex};
use super::model::query::{DEFAULT_BUDGET, Plan, PlanError, Query, Route, Stop};
use super::model::task::Task;
use super::planner::{Hints, Planner};
use super::solver::bound::BoundTables;

/// Search steps for a whole fleet: under a second on one core.
pub const DEFAULT_FLEET_BUDGET: u64 = 12 * DEFAULT_BUDGET;

/// A single cab with rivals gets its budget divided by this. A good route is found early, and a
/// proof is seldom in reach, since the prepared bounds do not know the lowered chances.
const RIVAL_BUDGET_DIVISOR: u64 = 7;

/// How often one fleet call may recompute its bound for the lowered chances.
const MAX_BOUND_REFRESHES: usize = 32;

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
    /// Replaces `capacities` where it is set, and may hold rivals already.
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

/// Bound tables for lowered chances. Chances only fall, so they hold for later cabs with `wait`.
struct FleetBound {
    wait: Option<f64>,
    tables: BoundTables,
}

/// The state of a fleet call between one cab and the next.
struct FleetState<'a> {
    planner: &'a Planner,
    destinations: Destinations<'a>,
    /// The cabs so far, on their planned routes.
    planned: Competition,
    /// The same cabs, on the routes that each would get if it asked alone.
    independent: Competition,
    independent_cost: f64,
    bound: Option<FleetBound>,
    steps: u64,
}

impl FleetState<'_> {
    /// Plans the next cab within `share` steps, and adds it to the competition.
    fn plan(&mut self, cab: &Query, share: u64) -> Result<Plan, PlanError> {
        let planner = self.planner;
        let bounds_to_end = self.destinations.lower_bounds(cab, &mut self.steps);
        let bounds_to_end = bounds_to_end.as_deref();
        let searches = if cab.alternatives > 0 { 2 } else { 1 };
        let budget = |share: u64| planner.budget(cab).min(share / searches);
        let chances = planner.lowered(&self.planned, cab);
        self.steps += self.planned.steps();
        let plan = if self.planned.is_empty() && self.independent.is_empty() {
            self.plan_alone(cab, bounds_to_end, budget(share))?
        } else {
            let single = Query {
                alternatives: 0,
                ..cab.clone()
            };
            let alone = self.plan_alone(&single, bounds_to_end, budget(share / 4))?;
            let bound = self.bound.as_ref().filter(|bound| bound.wait == cab.wait);
            let hints = Hints {
                is_lowered: true,
                alone: Some(&alone.route),
                per_query: bound.map(|bound| &bound.tables),
            };
            let task = Task {
                bounds_to_end,
                ..planner.task(&chances, cab)?
            };
            let budget = budget(share / 4 * 3);
            planner.search(task, cab.alternatives, hints, budget, &mut self.steps)?
        };
        self.planned.add_route(&plan.route, cab.wait);
        Ok(plan)
    }

    /// Plans a cab as if it asked alone, and adds that route's real cost to `independent_cost`.
    fn plan_alone(
        &mut self,
        cab: &Query,
        bounds_to_end: Option<&[f64]>,
        budget: u64,
    ) -> Result<Plan, PlanError> {
        let planner = self.planner;
        let plan = planner.plan_within(cab, bounds_to_end, budget, &mut self.steps)?;
        let route = planner.cost_against(cab, &plan.route, &self.independent)?;
        self.steps += self.independent.steps();
        self.independent_cost += route.cost;
        self.independent.add_route(&route, cab.wait);
        Ok(plan)
    }
}

impl Planner {
    /// Plans a fleet on the calling thread. One cab's error leaves the others served.
    pub fn plan_fleet(&self, fleet: &Fleet) -> Result<FleetPlan, PlanError> {
        self.plan_fleet_while(fleet, &|| true)
    }

    /// Plans only the cabs that come before `may_go_on` first says no.
    pub(crate) fn plan_fleet_while(
        &self,
        fleet: &Fleet,
        may_go_on: &dyn Fn() -> bool,
    ) -> Result<FleetPlan, PlanError> {
        let competition = self.competition(fleet)?;
        let mut steps = 0;
        let mut state = FleetState {
            destinations: Destinations::new(&self.prepared, &fleet.cabs, fleet.budget, &mut steps),
            planner: self,
            independent: competition.clone(),
            planned: competition,
            independent_cost: 0.0,
            bound: None,
            steps,
        };
        let batch = fleet.cabs.len().div_ceil(MAX_BOUND_REFRESHES).max(4);
        let mut plans = Vec::new();
        for (place, cab) in fleet.cabs.iter().enumerate().take_while(|_| may_go_on()) {
            let rest = &fleet.cabs[place..];
            // What one cab does not use of its share goes to the rest.
            let share = fleet.budget.saturating_sub(state.steps) / rest.len() as u64;
            if place % batch == batch - 1 && state.planned.has_used_capacity() {
                let budget = (share / 4).saturating_mul(batch as u64);
                let own = self.network().chances_for(cab);
                let chances = state.planned.lower(&own, None);
                let fresh = self.bound_for_rest(&chances, rest, budget, &mut state.steps);
                state.bound = fresh.or(state.bound);
            }
            plans.push(state.plan(cab, share));
        }
        let costs = plans.iter().flatten().map(|plan| plan.route.cost);
        Ok(FleetPlan {
            total_cost: costs.fold(0.0, |total, cost| total + cost),
            independent_cost: state.independent_cost,
            plans,
        })
    }

    /// Plans one cab against the `others` that are already on their way.
    pub(crate) fn plan_against(
        &self,
        query: &Query,
        others: &Competition,
    ) -> Result<Plan, PlanError> {
        let chances = self.lowered(others, query);
        if chances == *self.network().chances_for(query) {
            return self.plan(query);
        }
        let alone = self.lookup(query);
        let hints = Hints {
            is_lowered: true,
            alone: alone.as_ref().map(|plan| &plan.route),
            per_query: None,
        };
        let task = self.task(&chances, query)?;
        let budget = self.budget(query) / RIVAL_BUDGET_DIVISOR;
        self.search(task, query.alternatives, hints, budget, &mut 0)
    }

    /// Returns the same stops with the chances and the cost that the other cabs leave.
    pub(crate) fn cost_against(
        &self,
        query: &Query,
        route: &Route,
        others: &Competition,
    ) -> Result<Route, PlanError> {
        let stops = route.points();
        let chances = self.lowered(others, query);
        let task = self.task(&chances, query)?;
        let whole = task.prefixes(&stops).zip(&stops).last();
        let cost = whole.map_or(task.limit, |(segment, &last)| task.cost(segment, last));
        Ok(task.route(&stops, cost, 0.0))
    }

    fn lowered(&self, competition: &Competition, cab: &Query) -> Chances {
        competition.lower(&self.network().chances_for(cab), Some(&cab.first_legs))
    }

    /// The rivals that the fleet's first cab has.
    pub(crate) fn competition(&self, fleet: &Fleet) -> Result<Competition, PlanError> {
        let network = self.network();
        let is_valid = fleet.capacities.len() == network.size()
            && fleet.capacities.iter().all(|&capacity| capacity >= 0.0);
        let supplies = fleet.capacities.iter().copied().map(Supply::Capacity);
        let mut competition = match &fleet.competition {
            Some(competition) => competition.clone(),
            None if is_valid => Competition::new(supplies.collect(), 1.0),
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
            // A cruising cab is taken to be at its next stop now.
            let mut stops: Vec<Stop> = Vec::new();
            let mut cumulative = 0.0;
            for &point in route {
                let leg_from = |last: &Stop| network.costs().get(last.point.get(), point.get());
                let leg = stops.last().and_then(leg_from).unwrap_or(0.0);
                cumulative += leg;
                let share = competition.share(point.get(), Some(cumulative));
                let probability = network.chances.passing[point.get()] * share;
                stops.push(Stop {
                    point,
                    probability,
                    leg,
                    cumulative,
                });
            }
            competition.add_stops(stops.into_iter());
        }
        Ok(competition)
    }

    /// Computes a bound for those of `cabs` that wait as long as the first one does.
    fn bound_for_rest(
        &self,
        chances: &Chances,
        cabs: &[Query],
        budget: u64,
        steps: &mut u64,
    ) -> Option<FleetBound> {
        let next = cabs.first()?;
        let task = self.task(chances, next).ok()?;
        let longest = cabs.iter().map(|cab| cab.limit).fold(0.0, f64::max);
        let any_cab = Task {
            limit: longest.min(self.prepared.max_limit),
            destination: None,
            finish: None,
            max_stops: task.network.size(),
            exclude: &[],
            ..task
        };
        Some(FleetBound {
            wait: next.wait,
            tables: BoundTables::per_query(&any_cab, &self.prepared.paths, budget, steps)?,
        })
    }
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
