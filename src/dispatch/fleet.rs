//! Plans a fleet: each cab gets its best route, given the cabs before it.

use super::active::{Rivals, SentRoute, Situation};
use super::advice::Advice;
use super::cab::Cab;
use super::dispatcher::Dispatcher;
use super::error::DispatchError;
use super::on_blocks::OwnPast;
use super::units::Amount;
use crate::cruise::{CostToGoCache, PassTable, Traffic};
use crate::engine::{Fleet, PlanError};

/// The cost to go is made anew after this many cabs, or after this share of a larger fleet.
const MIN_CABS_PER_REFRESH: usize = 25;
const MAX_REFRESHES: usize = 16;

/// A checkpoint is called before the work on each cab, and its error gives up the whole fleet.
/// Once it has failed, it must fail on every later call.
type Checkpoint<'a> = &'a dyn Fn() -> Result<(), DispatchError>;

pub struct FleetAdvice {
    /// In the order of the cabs. One cab's error leaves the others served.
    pub cabs: Vec<Result<Advice, DispatchError>>,
    /// The sum of the costs of the routes.
    pub total_cost: Amount,
    /// That sum under the same competition, had each cab asked alone.
    pub independent_cost: Amount,
}

impl Dispatcher {
    /// Plans on the calling thread. `cruising` holds the places ahead of cabs that are under way.
    pub fn advise_fleet(
        &self,
        cabs: &mut [Cab],
        cruising: &[Vec<usize>],
        rivals: Option<Rivals>,
        checkpoint: Checkpoint,
    ) -> Result<FleetAdvice, DispatchError> {
        let situation = Situation::new(rivals);
        let mut passes = PassTable::default();
        let mut pasts = Vec::new();
        for (index, cab) in cabs.iter_mut().enumerate() {
            checkpoint()?;
            self.measure(cab);
            pasts.push(self.own_past(cab, &situation, index, &mut passes));
        }
        let needs_own_turn = |cab: &Cab| cab.is_on_blocks || !cab.request.is_plain_cruise();
        if cabs.is_empty() || cabs.iter().any(needs_own_turn) {
            for places in cruising {
                add_route(&mut passes, &self.cruising_route(places, situation.at_s));
            }
            self.advise_in_turn(cabs, pasts, &situation, passes, checkpoint)
        } else {
            let traffic = situation.traffic(&passes);
            self.advise_on_points(cabs, pasts, cruising, traffic, checkpoint)
        }
    }

    /// The exact engine plans a whole fleet at once, so that its cabs share bounds and a budget.
    fn advise_on_points(
        &self,
        cabs: &[Cab],
        pasts: Vec<OwnPast>,
        cruising: &[Vec<usize>],
        traffic: Traffic,
        checkpoint: Checkpoint,
    ) -> Result<FleetAdvice, DispatchError> {
        let on_points = self.on_points()?;
        let competition = on_points.competition(traffic);
        let mut fleet = Fleet::new(
            cabs.iter().map(|cab| on_points.query(cab)).collect(),
            Vec::new(),
        );
        fleet.competition = Some(competition.clone());
        let only_points = |places: &Vec<usize>| self.points.only_points(places.iter().copied());
        fleet.cruising = cruising.iter().map(only_points).collect();
        fleet.budget = self.points.budgets.fleet;
        let invalid = |error: PlanError| DispatchError::Invalid(error.to_string());
        let planned = (on_points.planner).plan_fleet_while(&fleet, &|| checkpoint().is_ok());
        let planned = planned.map_err(invalid)?;
        checkpoint()?;
        let mut earlier = on_points.planner.competition(&fleet).map_err(invalid)?;
        let half_share = (fleet.budget / 2 / cabs.len() as u64).min(self.points.budgets.cab);

        let plans = planned.plans.into_iter().zip(pasts).enumerate();
        let advice = plans.map(|(index, (plan, past))| {
            let cab = &cabs[index];
            let plan = plan.map_err(|error| on_points.explain(cab, &error))?;
            let mut advice = on_points.advice(cab, &plan, Some(&earlier), half_share);
            earlier.add_route(&plan.route, fleet.cabs[index].wait);
            if traffic.remembered.is_some() {
                let passes = competition.passes(&plan.route, fleet.cabs[index].wait);
                advice.to_remember.route =
                    Some(on_points.sent_route(cab, &passes, &advice.best.drive, traffic));
                self.complete_memory(cab, &mut advice, past.history);
            }
            Ok(advice)
        });
        let checked = advice.map(|advice| checkpoint().map(|()| advice));
        Ok(FleetAdvice {
            cabs: checked.collect::<Result<_, _>>()?,
            total_cost: self.units.amount(planned.total_cost),
            independent_cost: self.units.amount(planned.independent_cost),
        })
    }

    /// Plans each cab as if it had sent its own request, just after the cab before it.
    fn advise_in_turn(
        &self,
        cabs: &[Cab],
        pasts: Vec<OwnPast>,
        situation: &Situation,
        mut passes: PassTable,
        checkpoint: Checkpoint,
    ) -> Result<FleetAdvice, DispatchError> {
        let budgets = self.points.budgets;
        let share = budgets.cab.min(budgets.fleet / cabs.len().max(1) as u64);
        let cabs_per_refresh = MIN_CABS_PER_REFRESH.max(cabs.len() / MAX_REFRESHES);
        let tables = CostToGoCache::default();
        let mut total_cost = 0.0;
        let mut advised = Vec::new();
        // The independent passes, tables and cost are those of a fleet whose cabs ignore each other.
        let mut independent_passes = passes.clone();
        let independent_tables = CostToGoCache::default();
        let mut independent_cost = 0.0;
        for (index, (cab, past)) in cabs.iter().zip(pasts).enumerate() {
            checkpoint()?;
            let traffic = Traffic {
                churn: (index / cabs_per_refresh) as f64,
                ..situation.traffic(&passes)
            };
            let cruise =
                |cab: &Cab| self.cruise_in_traffic(cab, &past, traffic, &tables, share / 4 * 3);
            let advice = self.decide(cab, &past, traffic, &cruise);
            if let Ok(advice) = &advice {
                total_cost += advice.best.cost.value();
                if let Some(route) = &advice.to_remember.route {
                    add_route(&mut passes, route);
                }
                // A direct drive is the same, whatever the other cabs do.
                let traffic = situation.traffic(&independent_passes);
                let ignoring = (advice.direct_ends.is_none())
                    .then(|| self.cost_of_ignoring(cab, traffic, &independent_tables, share / 4));
                if let Some((cost, route)) = ignoring.flatten() {
                    independent_cost += cost.value();
                    add_route(&mut independent_passes, &route);
                } else {
                    independent_cost += advice.best.cost.value();
                }
            }
            advised.push(advice);
        }
        Ok(FleetAdvice {
            cabs: advised,
            total_cost: self.units.objective.amount(total_cost),
            independent_cost: self.units.objective.amount(independent_cost),
        })
    }

    /// Plans a cab as if there were no others, and costs that route among the others.
    fn cost_of_ignoring(
        &self,
        cab: &Cab,
        traffic: Traffic,
        tables: &CostToGoCache,
        budget: u64,
    ) -> Option<(Amount, SentRoute)> {
        if let Some(on_blocks) = self.on_blocks().filter(|_| cab.is_on_blocks) {
            let past = OwnPast::default();
            let nobody = Traffic {
                remembered: None,
                local: &PassTable::default(),
                ..traffic
            };
            let alone = on_blocks.query(cab, &past, nobody, budget);
            let path = on_blocks.blocks.planner.plan(&alone, tables).ok()?.path;
            let among_others = on_blocks.query(cab, &past, traffic, budget);
            let cruise = on_blocks.blocks.planner.evaluate(&among_others, path);
            return Some((
                on_blocks.amount(cruise.cost),
                on_blocks.sent_route(&cruise, traffic.now_s),
            ));
        }
        let on_points = self.on_points().ok()?;
        let mut query = on_points.query(cab);
        query.budget = budget;
        query.alternatives = 0;
        let competition = on_points.competition(traffic);
        let alone = on_points.planner.plan(&query).ok()?.route;
        let route = on_points
            .planner
            .cost_against(&query, &alone, &competition)
            .ok()?;
        let passes = competition.passes(&route, query.wait);
        let route = on_points.route(cab, &route);
        Some((
            route.cost,
            on_points.sent_route(cab, &passes, &route.drive, traffic),
        ))
    }

    /// A cab that is under way is taken to be at its next stop now, and to go on by estimated legs.
    fn cruising_route(&self, places: &[usize], now_s: f64) -> SentRoute {
        let mut route = SentRoute::new(now_s);
        let mut last = None;
        let mut time_s = 0.0;
        let mut empty = 1.0;
        for &index in places {
            let place = self.points.place(index);
            let here = place.position.into();
            if let Some(last) = last.replace(here) {
                time_s += self.points.legs.estimate.between(last, here).seconds;
            }
            let chance = self.points.chance_at(index);
            route.add_stop(place.id, time_s, empty, empty * chance);
            empty *= 1.0 - chance;
        }
        route
    }
}

fn add_route(passes: &mut PassTable, route: &SentRoute) {
    for (site, pass) in route.timed_passes(0) {
        passes.add(site, pass);
    }
}
