//! Turns the engine's refusal into an error that says what would fit.

use super::cab::Cab;
use super::model::Model;
use super::streets;
use crate::engine::{PlanError, PointIndex};
use crate::geo::great_circle::Position;
use crate::service::request::error::{NoRoute, RequestError};

pub fn explain(model: Model<'_>, cab: &Cab, error: &PlanError) -> RequestError {
    let PlanError::NoRoute { mut needed } = *error else {
        return RequestError::malformed(error.to_string());
    };
    if model.area.streets.is_some() {
        // The streets were searched only as far as the limit.
        let mut unlimited = cab.clone();
        streets::measure_legs(model, &mut unlimited, f64::INFINITY);
        if let Err(PlanError::NoRoute { needed: least }) = model.planner.plan(&unlimited.query) {
            needed = least;
        }
    }
    RequestError::NoRoute(NoRoute {
        objective: model.objective,
        limit: cab.limit,
        largest_limit: cab.largest_limit,
        needed: needed.map(|needed| needed / model.scale),
        swapped: swapped_fields(model, cab),
        is_on_streets: model.area.streets.is_some(),
    })
}

/// The coordinates that the caller may have mixed up, if a route would fit with them put right.
fn swapped_fields(model: Model<'_>, cab: &Cab) -> Option<&'static str> {
    let swap = |it: Position| Position::from_lat_lon(it.lon(), it.lat()).ok();
    let (start, finish) = (
        cab.start.position,
        cab.finish.as_ref().map(|it| it.position),
    );
    let other_start = swap(start).filter(|_| cab.start_point.is_none());
    let other_finish = finish.and_then(swap);
    let fits = |start, finish| roughly_fits(model, cab, start, finish);
    if other_start.is_some_and(|start| fits(start, finish)) {
        Some("lat and lon")
    } else if fits(start, Some(other_finish?)) {
        Some("destination_lat and destination_lon")
    } else {
        fits(other_start?, other_finish).then_some("both pairs of lat and lon")
    }
}

/// Whether a point and the finish are each within reach, by the estimate.
fn roughly_fits(model: Model<'_>, cab: &Cab, start: Position, finish: Option<Position>) -> bool {
    let query = &cab.query;
    let reach = query.limit - query.wait.unwrap_or(0.0);
    if finish.is_some_and(|it| model.estimated_leg(start.into(), it.into()) > reach) {
        return false;
    }
    let mut legs = (0..).map(PointIndex::new).zip(model.estimated_legs(start));
    legs.any(|(point, leg)| {
        leg <= reach
            && query.destination.is_none_or(|end| end == point)
            && !query.exclude.contains(&point)
    })
}
