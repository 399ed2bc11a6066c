//! Plans a cab with the exact engine, and converts between that and the rest of the core.

use super::active::{MAX_CRUISE_S, SentRoute};
use super::advice::{Advice, Route, Stop};
use super::cab::Cab;
use super::dispatcher::Dispatcher;
use super::error::DispatchError;
use super::on_blocks::OwnPast;
use super::units::{Amount, Units};
use crate::cruise::{Traffic, site_key};
use crate::engine::{
    self, CRUISE_S, Competition, Finish, Pass, Plan, PlanError, Planner, PointIndex, Query, Source,
};
use crate::formats::Point;
use crate::legs::{Drive, Leg};

/// No pass further from now than this can lower a point's chance.
const MAX_APART_S: f64 = 3.0 * MAX_CRUISE_S;

/// A dispatcher that has its exact engine.
#[derive(Clone, Copy)]
pub struct OnPoints<'a> {
    pub(super) dispatcher: &'a Dispatcher,
    pub(super) planner: &'a Planner,
}

impl Dispatcher {
    /// Fails unless the dispatcher was given a planner.
    pub fn on_points(&self) -> Result<OnPoints<'_>, DispatchError> {
        let missing = || DispatchError::Invalid("the exact engine is not loaded".to_owned());
        Ok(OnPoints {
            dispatcher: self,
            planner: self.planner.as_deref().ok_or_else(missing)?,
        })
    }
}

impl OnPoints<'_> {
    /// Returns the advice for a cab alone, if that takes only microseconds.
    pub fn lookup(self, cab: &Cab) -> Option<Advice> {
        if self.dispatcher.points.legs.needs_measuring() {
            return None;
        }
        Some(self.advice(cab, &self.planner.lookup(&self.query(cab))?, None, 0))
    }

    pub(super) fn advise_alone(self, cab: &Cab) -> Result<Advice, DispatchError> {
        let query = self.query(cab);
        let plan = self.planner.plan(&query);
        let plan = plan.map_err(|error| self.explain(cab, &error))?;
        Ok(self.advice(cab, &plan, None, query.budget))
    }

    pub(super) fn advise_in_traffic(
        self,
        cab: &Cab,
        traffic: Traffic,
        budget: u64,
    ) -> Result<(Advice, SentRoute), DispatchError> {
        let mut query = self.query(cab);
        query.budget = budget;
        let competition = self.competition(traffic);
        let plan = self.planner.plan_against(&query, &competition);
        let plan = plan.map_err(|error| self.explain(cab, &error))?;
        let advice = self.advice(cab, &plan, Some(&competition), budget);
        let passes = competition.passes(&plan.route, query.wait);
        let route = self.sent_route(cab, &passes, &advice.best.drive, traffic);
        Ok((advice, route))
    }

    /// Returns the leg to a point from another, or with `None` from the cab.
    pub fn leg(self, cab: &Cab, from: Option<usize>, to: usize) -> Leg {
        match from.or(cab.ends.start_point) {
            Some(from) => {
                let cost = self.planner.network().costs().get(from, to);
                self.dispatcher.units.leg(cost.unwrap_or(f64::INFINITY))
            }
            None => cab.ends.start.legs[to],
        }
    }

    /// Drives a cab through stops that something other than the planner chose.
    pub fn drive(self, cab: &Cab, stops: &[usize]) -> Drive {
        let origins = std::iter::once(None).chain(stops.iter().copied().map(Some));
        let legs = origins
            .zip(stops)
            .map(|(from, &to)| self.leg(cab, from, to));
        self.drive_legs(cab, stops, legs)
    }

    fn drive_legs(self, cab: &Cab, stops: &[usize], legs: impl Iterator<Item = Leg>) -> Drive {
        let Dispatcher { points, units, .. } = self.dispatcher;
        (points.legs).drive(&cab.ends, stops, legs, units.metric, cab.request.with_line)
    }

    pub(super) fn query(self, cab: &Cab) -> Query {
        let Dispatcher { points, units, .. } = self.dispatcher;
        let costs = |legs: &[Leg]| legs.iter().map(|&leg| units.leg_cost(leg)).collect();
        let first_legs = match cab.ends.start_point {
            Some(from) => {
                let matrix = self.planner.network().costs();
                let row = (0..matrix.size()).map(|to| matrix.get(from, to));
                row.map(|cost| cost.unwrap_or(f64::INFINITY)).collect()
            }
            None => costs(&cab.ends.start.legs),
        };
        let mut query = Query::new(first_legs, units.limit_cost(cab.request.limit));
        query.wait = (cab.request.wait_s).map(|wait_s| units.cost(Amount::Seconds(wait_s)));
        query.wait_share = points.least_cost_per_s / Units::cost_per_s(&points.legs);
        query.max_stops = cab.request.max_stops;
        if points.legs.street_map().is_none() {
            query.alternatives = cab.request.alternatives;
        }
        query.budget = points.budgets.cab;
        query.destination = cab.last_stop.map(PointIndex::new);
        query.finish = (cab.ends.finish.as_ref())
            .map(|finish| Finish::new(costs(&finish.legs), units.leg_cost(cab.ends.direct)));
        query.exclude = points.only_points(cab.exclude.iter().map(|&place| place as usize));
        query
    }

    pub(super) fn competition(self, traffic: Traffic) -> Competition {
        let Dispatcher { points, units, .. } = self.dispatcher;
        let supplies = points.points.iter().map(Point::supply).collect();
        let mut competition = Competition::new(supplies, units.leg(1.0).seconds);
        for (index, point) in points.points.iter().enumerate() {
            traffic.for_each_near(site_key(&point.id), MAX_APART_S, |pass| {
                let time_s = pass.time_s - traffic.now_s;
                let route_starts_in_s = time_s - f64::from(pass.elapsed_s);
                if route_starts_in_s <= CRUISE_S {
                    let pass = Pass {
                        time_s,
                        empty: pass.empty.into(),
                        taken: pass.taken.into(),
                    };
                    competition.add(index, pass);
                }
            });
        }
        competition
    }

    /// The form in which a route counts against other cabs. Where all blocks are known, it counts
    /// on each that it drives along, and not only at its `passes` of the points.
    pub(super) fn sent_route(
        self,
        cab: &Cab,
        passes: &[(usize, Pass)],
        drive: &Drive,
        traffic: Traffic,
    ) -> SentRoute {
        let on_blocks = self.dispatcher.on_blocks();
        let (mut route, passes) = match on_blocks.filter(|_| !cab.ends.start.anchors.is_empty()) {
            None => (SentRoute::new(traffic.now_s), passes),
            Some(on_blocks) => {
                let past = OwnPast::default();
                let query = on_blocks.query(cab, &past, traffic, 0);
                let cruise = on_blocks
                    .blocks
                    .planner
                    .evaluate(&query, drive.path.clone());
                // A wait is the last of the passes.
                let waits = usize::from(cab.request.wait_s.is_some());
                let waiting = &passes[passes.len().saturating_sub(waits)..];
                (on_blocks.sent_route(&cruise, traffic.now_s), waiting)
            }
        };
        for (point, pass) in passes {
            let id = &self.dispatcher.points.points[*point].id;
            route.add_stop(id, pass.time_s, pass.empty, pass.taken);
        }
        route
    }

    /// On streets this also finds the alternatives, against the same `others` and within `budget`.
    pub(super) fn advice(
        self,
        cab: &Cab,
        plan: &Plan,
        others: Option<&Competition>,
        budget: u64,
    ) -> Advice {
        let map = self.dispatcher.points.legs.street_map();
        let on_streets = (map.filter(|_| cab.request.alternatives > 0))
            .map(|map| self.different_drives(map, cab, &plan.route, others, budget));
        let alternatives = on_streets.as_ref().unwrap_or(&plan.alternatives).iter();
        Advice {
            alternatives: alternatives.map(|route| self.route(cab, route)).collect(),
            is_from_index: plan.source == Source::Index,
            ..Advice::new(self.route(cab, &plan.route))
        }
    }

    pub(super) fn route(self, cab: &Cab, route: &engine::Route) -> Route {
        let units = self.dispatcher.units;
        let stops = route.stops.iter().map(|stop| Stop {
            place: stop.point.get(),
            probability: stop.probability,
            leg: units.amount(stop.leg),
            cumulative: units.amount(stop.cumulative),
        });
        let costs = route.stops.iter().map(|stop| stop.leg);
        let legs = costs.chain(route.last_leg).map(|cost| units.leg(cost));
        Route {
            stops: stops.collect(),
            cost: units.amount(route.cost),
            lower_bound: units.amount(route.lower_bound),
            is_optimal: route.optimal,
            pickup_probability: route.pickup_probability,
            drive: self.drive_legs(cab, &route.points(), legs),
        }
    }

    /// Turns the engine's refusal into an error that says what would fit.
    pub(super) fn explain(self, cab: &Cab, error: &PlanError) -> DispatchError {
        let PlanError::NoRoute { mut needed } = *error else {
            return DispatchError::Invalid(error.to_string());
        };
        let Dispatcher { points, units, .. } = self.dispatcher;
        if points.legs.needs_measuring() {
            // The cab's legs were measured only as far as its limit.
            let mut unlimited = cab.clone();
            (points.legs).measure(&mut unlimited.ends, units.metric, units.leg(f64::INFINITY));
            let retried = self.planner.plan(&self.query(&unlimited));
            if let Err(PlanError::NoRoute { needed: least }) = retried {
                needed = least;
            }
        }
        self.dispatcher
            .no_route(cab, needed.map(|cost| units.amount(cost)))
    }
}
