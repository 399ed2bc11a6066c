//! The JSON form of a plan.

use serde::Serialize;
use utoipa::ToSchema;

use super::driving::{self, Direction, LastLeg};
use crate::engine::{self, Plan, Route};
use crate::service::data::area::LegSource;
use crate::service::data::snapshot::Snapshot;
use crate::service::plan::cab::Cab;
use crate::service::plan::itinerary::Itinerary;
use crate::service::plan::model::Model;
use crate::service::request::objective::Objective;
use crate::service::round::{rounded, rounded_chance};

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
    /// Present, and true, where cabs queue for long. No probability or cost counts that wait.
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
    /// A proven floor under the best possible `ptd_m`.
    #[serde(skip_serializing_if = "Option::is_none")]
    lower_bound_m: Option<f64>,
    /// A proven floor under the best possible `ptt_s` or `ptw_s`.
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

impl<'a> Basis<'a> {
    pub fn new(snapshot: &'a Snapshot, period: usize, objective: Objective, cab: &Cab) -> Self {
        Self {
            objective,
            first_leg: cab.start.source,
            period: snapshot.period_name(period),
            index_version: &snapshot.catalog.version,
        }
    }
}

impl<'a> Answer<'a> {
    /// There is one itinerary for each route of the plan.
    pub fn new(
        model: Model<'a>,
        cab: &Cab,
        plan: &Plan,
        itineraries: &[Itinerary],
        basis: Basis<'a>,
    ) -> Self {
        let costed = |(route, itinerary)| CostedRoute::new(model, cab, route, itinerary);
        let runners_up = plan.alternatives.iter().zip(&itineraries[1..]);
        Self {
            best: costed((&plan.route, &itineraries[0])),
            alternatives: (cab.query.alternatives > 0).then(|| runners_up.map(costed).collect()),
            basis,
        }
    }
}

impl<'a> CostedRoute<'a> {
    fn new(model: Model<'a>, cab: &Cab, route: &Route, itinerary: &Itinerary) -> Self {
        let objective = model.objective;
        let cost = rounded(route.cost / model.scale);
        let lower_bound = if route.optimal {
            cost
        } else {
            (route.lower_bound / model.scale * 100.0).floor() / 100.0
        };
        let [ptd_m, ptt_s, ptw_s] = objective.ptd_ptt_ptw(cost);
        let total = itinerary.total();
        let (lower_bound_m, lower_bound_s) = objective.metres_or_seconds(Some(lower_bound));
        Self {
            route: route.stops.iter().map(|it| Stop::new(model, it)).collect(),
            last_leg: LastLeg::new(cab, itinerary),
            ptd_m,
            ptt_s,
            ptw_s,
            distance_m: rounded(total.metres),
            duration_s: rounded(total.seconds),
            pickup_probability: rounded_chance(route.pickup_probability),
            optimal: route.optimal,
            lower_bound_m,
            lower_bound_s,
            polyline6: cab
                .wants_polyline
                .then(|| driving::polyline6(&itinerary.line)),
            directions: cab
                .wants_directions
                .then(|| driving::directions(model, itinerary)),
        }
    }
}

impl<'a> Stop<'a> {
    pub fn new(model: Model<'a>, stop: &engine::Stop) -> Self {
        let point = &model.area.points[stop.point.get()];
        let (leg_m, leg_s) = in_unit(model, stop.leg);
        let (cumulative_m, cumulative_s) = in_unit(model, stop.cumulative);
        Self {
            id: &point.id,
            name: point.name.as_deref(),
            lat: point.position.lat(),
            lon: point.position.lon(),
            probability: rounded_chance(stop.probability),
            queue: point.queue,
            leg_m,
            cumulative_m,
            leg_s,
            cumulative_s,
        }
    }
}

fn in_unit(model: Model<'_>, length: f64) -> (Option<f64>, Option<f64>) {
    let length = rounded(length / model.scale);
    model.objective.metres_or_seconds(Some(length))
}

pub fn to_json(value: &impl Serialize) -> Vec<u8> {
    let mut json = Vec::with_capacity(2048);
    // Writing to memory fails only on a map with keys that are not text, and there is none.
    let _ = serde_json::to_writer(&mut json, value);
    json.push(b'\n');
    json
}
