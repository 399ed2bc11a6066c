//! A route as it is driven: its metres and seconds, its line, and its directions.

use super::cab::{Cab, End};
use super::model::Model;
use super::streets;
use crate::engine::{Plan, PointIndex, Route};
use crate::geo::great_circle::Position;
use crate::legs::leg::Leg;
use crate::service::data::area::LegSource;
use crate::streets::{Metric, Path};

pub struct Itinerary {
    /// To each stop, and then to the place where the route ends, if there is one.
    pub legs: Vec<Leg>,
    /// The part that follows the street graph.
    pub path: Option<Path>,
    /// From the cab. Empty unless the request needs it.
    pub line: Vec<Position>,
    pub line_source: LegSource,
}

impl Itinerary {
    /// One for the best route, and one for each alternative.
    pub fn of_plan(model: Model<'_>, cab: &Cab, plan: &Plan) -> Vec<Self> {
        let routes = std::iter::once(&plan.route).chain(&plan.alternatives);
        routes.map(|route| Self::new(model, cab, route)).collect()
    }

    fn new(model: Model<'_>, cab: &Cab, route: &Route) -> Self {
        let paths = streets::paths(model, cab, route).unwrap_or_default();
        let mut itinerary = Self {
            legs: legs(model, cab, route, &paths),
            path: None,
            line: Vec::new(),
            line_source: LegSource::StraightLine,
        };
        if !cab.needs_line && !cab.wants_directions {
            return itinerary;
        }
        let corners = corners(model, cab, route);
        let topology = model.area.streets.as_ref().map(|it| it.map.topology());
        let mut paths = paths.into_iter();
        for ends in corners.windows(2) {
            let Some((path, topology)) = paths.next().flatten().zip(topology) else {
                itinerary.line.extend(ends);
                continue;
            };
            let line = path.line(topology).into_iter();
            itinerary.line.extend(line.map(|place| place.position()));
            itinerary.line_source = LegSource::Streets;
            itinerary.path.get_or_insert_default().append(path);
        }
        itinerary.line.dedup();
        // A line string needs two positions, even where the cab is at its only stop.
        if let [only] = itinerary.line[..] {
            itinerary.line.push(only);
        }
        itinerary
    }

    pub fn total(&self) -> Leg {
        let sum = |part: fn(&Leg) -> f64| self.legs.iter().map(part).fold(0.0, |a, b| a + b);
        Leg {
            metres: sum(|leg| leg.metres),
            seconds: sum(|leg| leg.seconds),
        }
    }
}

pub type Planned = (Cab, Plan, Vec<Itinerary>);

pub fn with_itineraries(model: Model<'_>, cab: Cab, plan: Plan) -> Planned {
    let itineraries = Itinerary::of_plan(model, &cab, &plan);
    (cab, plan, itineraries)
}

/// The cab, each stop, and the place where the route ends, if there is one.
pub fn corners(model: Model<'_>, cab: &Cab, route: &Route) -> Vec<Position> {
    let stops = route.stops.iter();
    let stops = stops.map(|stop| model.area.points[stop.point.get()].position);
    let finish = cab.finish.as_ref().map(|end| end.position);
    let corners = std::iter::once(cab.start.position).chain(stops);
    corners.chain(finish).collect()
}

/// The planner gives each leg in one unit. The other comes from the same source where it can.
fn legs(model: Model<'_>, cab: &Cab, route: &Route, paths: &[Option<Path>]) -> Vec<Leg> {
    let stops = route.stops.iter().map(|stop| (Some(stop.point), stop.leg));
    let targets = stops.chain(route.last_leg.map(|leg| (None, leg)));
    let mut from = cab.start_point;
    let leg = |(index, (to, planned)): (usize, (Option<PointIndex>, f64))| {
        let measured =
            |end: &End, point: usize| end.osrm_legs.get(point).map(|&it| model.other_unit(it));
        let on_streets = || {
            let (streets, path) = (model.area.streets.as_ref()?, paths.get(index)?.as_ref()?);
            let leg = Leg {
                metres: path.measure(streets.map.topology(), Metric::Distance),
                seconds: path.measure(streets.map.topology(), Metric::Time)
                    * model.area.street_time_scale(),
            };
            Some(model.other_unit(leg))
        };
        let other = match (std::mem::replace(&mut from, to), to, &cab.finish) {
            (Some(from), Some(to), _) => model.other_between(from, to),
            (None, Some(to), _) => measured(&cab.start, to.get()),
            (from, None, Some(end)) => {
                measured(end, from.map_or(model.area.points.len(), |it| it.get()))
            }
            (_, None, None) => None,
        };
        model.leg(planned, other.or_else(on_streets))
    };
    targets.enumerate().map(leg).collect()
}
