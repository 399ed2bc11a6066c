//! Plans one cab: alone, or against the routes that other cabs were given.

use std::sync::Arc;

use super::active::{Rivals, SentRoute};
use super::advice::{Advice, Route, Stop};
use super::cab::Cab;
use super::error::DispatchError;
use super::point_set::PointSet;
use super::request::CabRequest;
use super::units::{Amount, Objective, Units};
use crate::engine::{self, Competition, Finish, Plan, Planner, Query, Source};
use crate::formats::Point;
use crate::legs::{Drive, Leg};

/// Plans for one period and one objective. Cheap to clone.
#[derive(Clone)]
pub struct Dispatcher {
    pub points: Arc<PointSet>,
    pub units: Units,
    pub(super) planner: Arc<Planner>,
}

impl Dispatcher {
    /// The planner must be built from these points, for the metric of this objective.
    pub fn new(points: Arc<PointSet>, planner: Arc<Planner>, objective: Objective) -> Self {
        Self {
            units: Units::new(&points.legs, objective),
            points,
            planner,
        }
    }

    pub fn resolve(&self, request: CabRequest) -> Result<Cab, DispatchError> {
        Cab::new(&self.points, self.units, request)
    }

    /// Returns the advice for a cab alone, if that takes only microseconds.
    pub fn lookup(&self, cab: &Cab) -> Option<Advice> {
        if self.points.legs.needs_measuring() {
            return None;
        }
        Some(self.advice(cab, &self.planner.lookup(&self.query(cab))?))
    }

    /// Plans a cab, on the calling thread. With `rivals`, its chances are lowered by their routes,
    /// and the advice holds the route for the caller to remember.
    pub fn advise(&self, cab: &mut Cab, rivals: Option<Rivals>) -> Result<Advice, DispatchError> {
        self.measure(cab);
        let query = self.query(cab);
        let competition = rivals.map(|rivals| self.competition(Some(rivals)));
        let plan = match &competition {
            Some(competition) => self.planner.plan_against(&query, competition),
            None => self.planner.plan(&query),
        };
        let plan = plan.map_err(|error| self.explain(cab, &error))?;
        let among_rivals = competition.as_ref().zip(rivals);
        Ok(Advice {
            to_remember: among_rivals
                .map(|(competition, rivals)| self.sent_route(&query, &plan, competition, rivals)),
            ..self.advice(cab, &plan)
        })
    }

    /// Gives a cab its true first and last legs, as far as its limit.
    pub(super) fn measure(&self, cab: &mut Cab) {
        let limit = self.units.leg(self.units.limit_cost(cab.request.limit));
        (self.points.legs).measure(&mut cab.ends, self.units.metric, limit);
    }

    /// Returns the leg to a point from another, or with `None` from the cab.
    pub fn leg(&self, cab: &Cab, from: Option<usize>, to: usize) -> Leg {
        match from.or(cab.ends.start_point) {
            Some(from) => {
                let cost = self.planner.network().costs().get(from, to);
                self.units.leg(cost.unwrap_or(f64::INFINITY))
            }
            None => cab.ends.start.legs[to],
        }
    }

    /// Drives a cab through stops that something other than the planner chose.
    pub fn drive(&self, cab: &Cab, stops: &[usize]) -> Drive {
        let origins = std::iter::once(None).chain(stops.iter().copied().map(Some));
        let legs = origins
            .zip(stops)
            .map(|(from, &to)| self.leg(cab, from, to));
        self.drive_legs(cab, stops, legs)
    }

    fn drive_legs(&self, cab: &Cab, stops: &[usize], legs: impl Iterator<Item = Leg>) -> Drive {
        let with_line = cab.request.with_line || cab.request.with_directions;
        (self.points.legs).drive(&cab.ends, stops, legs, self.units.metric, with_line)
    }

    pub(super) fn query(&self, cab: &Cab) -> Query {
        let units = self.units;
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
        query.max_stops = cab.request.max_stops;
        query.alternatives = cab.request.alternatives;
        query.budget = self.points.budgets.cab;
        query.destination = cab.last_stop;
        query.finish = (cab.ends.finish.as_ref())
            .map(|finish| Finish::new(costs(&finish.legs), units.leg_cost(cab.ends.direct)));
        query.exclude.clone_from(&cab.exclude);
        query
    }

    pub(super) fn competition(&self, rivals: Option<Rivals>) -> Competition {
        let supplies = self.points.points.iter().map(Point::supply).collect();
        let mut competition = Competition::new(supplies, self.units.leg(1.0).seconds);
        if let Some(rivals) = rivals {
            rivals.add_to(&mut competition, &self.points.points);
        }
        competition
    }

    pub(super) fn sent_route(
        &self,
        query: &Query,
        plan: &Plan,
        competition: &Competition,
        rivals: Rivals,
    ) -> SentRoute {
        let passes = competition.passes(&plan.route, query.wait);
        SentRoute::new(rivals.at_s, &passes, &self.points.points)
    }

    pub(super) fn advice(&self, cab: &Cab, plan: &Plan) -> Advice {
        let alternatives = plan.alternatives.iter();
        Advice {
            best: self.route(cab, &plan.route),
            alternatives: alternatives.map(|route| self.route(cab, route)).collect(),
            is_from_index: plan.source == Source::Index,
            to_remember: None,
        }
    }

    fn route(&self, cab: &Cab, route: &engine::Route) -> Route {
        let units = self.units;
        let stops = route.stops.iter().map(|stop| Stop {
            point: stop.point.get(),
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
}
