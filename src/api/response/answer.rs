//! The JSON form of the advice for one cab.

use jiff::Timestamp;
use serde::Serialize;
use utoipa::ToSchema;

use super::action::{ActionAdvice, Arrival};
use super::driving::{self, Direction, LastLeg, LegSource};
use super::round::{rounded, rounded_chance};
use crate::api::objective::Objective;
use crate::api::request::cab::Request;
use crate::data::Catalog;
use crate::dispatch::{self, Advice, Amount, Cab, PointSet, Route};
use crate::legs::Endpoints;

/// A pick-up point on a route. Its lengths are in the unit of the objective.
#[derive(Clone, Serialize, ToSchema)]
pub struct Stop<'a> {
    id: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<&'a str>,
    pub lat: f64,
    pub lon: f64,
    /// The chance of a fare here. In a fleet, it is what earlier cabs have left.
    probability: f64,
    /// Present, and true, where cabs queue for long. `probability` leaves out that wait.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    queue: bool,
    /// From the stop before, or from the cab.
    #[serde(skip_serializing_if = "Option::is_none")]
    leg_m: Option<f64>,
    /// From the cab.
    #[serde(skip_serializing_if = "Option::is_none")]
    cumulative_m: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    leg_s: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cumulative_s: Option<f64>,
}

/// A route and what it costs.
#[derive(Serialize, ToSchema)]
pub struct CostedRoute<'a> {
    /// The stops, in driving order.
    pub route: Vec<Stop<'a>>,
    /// Present with `destination_lat` and `destination_lon`.
    #[serde(skip_serializing_if = "Option::is_none")]
    last_leg: Option<LastLeg>,
    /// The expected empty distance.
    #[serde(skip_serializing_if = "Option::is_none")]
    ptd_m: Option<f64>,
    /// The expected empty time.
    #[serde(skip_serializing_if = "Option::is_none")]
    ptt_s: Option<f64>,
    /// The expected empty time, waiting included.
    #[serde(skip_serializing_if = "Option::is_none")]
    ptw_s: Option<f64>,
    /// The length of the whole route.
    distance_m: f64,
    /// The time to drive the whole route, without the wait.
    duration_s: f64,
    /// The chance of a fare by the end of the route.
    pickup_probability: f64,
    /// True only where it is proven that no route costs less.
    optimal: bool,
    /// A proven lower bound on the best possible `ptd_m`.
    #[serde(skip_serializing_if = "Option::is_none")]
    lower_bound_m: Option<f64>,
    /// A proven lower bound on the best possible `ptt_s` or `ptw_s`.
    #[serde(skip_serializing_if = "Option::is_none")]
    lower_bound_s: Option<f64>,
    /// With `geometry`: the line, as an encoded polyline with six decimals.
    #[serde(skip_serializing_if = "Option::is_none")]
    polyline6: Option<String>,
    /// Present where they were asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    directions: Option<Vec<Direction<'a>>>,
}

/// The best route for one cab.
#[derive(Serialize, ToSchema)]
pub struct Answer<'a> {
    #[serde(flatten)]
    pub best: CostedRoute<'a>,
    /// Present where they were asked for; cheapest first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub alternatives: Option<Vec<CostedRoute<'a>>>,
    /// Present with `advice`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub advice: Option<ActionAdvice<'a>>,
    /// Present with `arrive_by` or `direct`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub arrival: Option<Arrival>,
    #[serde(flatten)]
    pub basis: Basis<'a>,
}

/// What an answer rests on.
#[derive(Clone, Copy, Serialize, ToSchema)]
pub struct Basis<'a> {
    /// What was minimised. It decides the names and the unit of costs and lengths.
    pub objective: Objective,
    /// Where the leg from the cab to its first stop came from.
    first_leg: LegSource,
    /// Present where periods are configured.
    #[serde(skip_serializing_if = "Option::is_none")]
    period: Option<&'a str>,
    /// A hash of the data and of the settings that shape answers.
    index_version: &'a str,
}

/// What all the answers of one call share.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    points: &'a PointSet,
    pub objective: Objective,
    pub period: Option<&'a str>,
    pub index_version: &'a str,
    /// The time of the requests that state none.
    now: Timestamp,
}

impl<'a> Context<'a> {
    pub fn new(catalog: &'a Catalog, period: usize, objective: Objective, now: Timestamp) -> Self {
        Self {
            points: &catalog.points[period],
            objective,
            period: catalog.period_name(period),
            index_version: &catalog.version,
            now,
        }
    }

    /// Returns a cost only for the call's own objective, since each objective has its own field.
    pub fn cost_if(self, objective: Objective, cost: Amount) -> Option<f64> {
        (self.objective == objective).then(|| rounded(cost.value()))
    }
}

impl<'a> Answer<'a> {
    pub fn new(context: Context<'a>, request: &Request, cab: &Cab, advice: &Advice) -> Self {
        let ends = advice.direct_ends.as_ref().unwrap_or(&cab.ends);
        let costed = |route| CostedRoute::new(context, request, ends, route);
        let start = request.at.unwrap_or(context.now);
        let arrival = || Arrival::new(advice, start, request.wait_s, cab.request.time_left_s);
        let alternatives = advice.alternatives.iter().map(costed);
        Self {
            best: costed(&advice.best),
            alternatives: (cab.request.alternatives > 0).then(|| alternatives.collect()),
            advice: (advice.choice.as_ref())
                .map(|choice| ActionAdvice::new(context.points, choice)),
            arrival: cab.request.destination.as_ref().and_then(|_| arrival()),
            basis: Basis {
                objective: context.objective,
                first_leg: ends.start.source.into(),
                period: context.period,
                index_version: context.index_version,
            },
        }
    }
}

impl<'a> CostedRoute<'a> {
    fn new(context: Context<'a>, request: &Request, ends: &Endpoints, route: &Route) -> Self {
        // A bound is rounded down, so that it stays true.
        let round_bound = |bound: f64| {
            if route.is_optimal {
                rounded(route.cost.value())
            } else {
                (bound * 100.0).floor() / 100.0
            }
        };
        let drive = &route.drive;
        let stops = route.stops.iter();
        Self {
            route: stops.map(|stop| Stop::new(context.points, stop)).collect(),
            last_leg: LastLeg::new(ends, drive),
            ptd_m: context.cost_if(Objective::Distance, route.cost),
            ptt_s: context.cost_if(Objective::Time, route.cost),
            ptw_s: context.cost_if(Objective::Wait, route.cost),
            distance_m: rounded(drive.total.metres),
            duration_s: rounded(drive.total.seconds),
            pickup_probability: rounded_chance(route.pickup_probability),
            optimal: route.is_optimal,
            lower_bound_m: route.lower_bound.metres().map(round_bound),
            lower_bound_s: route.lower_bound.seconds().map(round_bound),
            polyline6: (request.geometry == Some(true)).then(|| driving::polyline6(&drive.line)),
            directions: (context.points.legs.street_map())
                .filter(|_| request.directions == Some(true))
                .map(|map| driving::directions(map, drive)),
        }
    }
}

impl<'a> Stop<'a> {
    fn new(points: &'a PointSet, stop: &dispatch::Stop) -> Self {
        let point = points.place(stop.place);
        Self {
            id: point.id,
            name: point.name,
            lat: point.position.lat(),
            lon: point.position.lon(),
            probability: rounded_chance(stop.probability),
            queue: point.queue,
            leg_m: stop.leg.metres().map(rounded),
            cumulative_m: stop.cumulative.metres().map(rounded),
            leg_s: stop.leg.seconds().map(rounded),
            cumulative_s: stop.cumulative.seconds().map(rounded),
        }
    }
}
