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
        fits_if_swapped: fits_if_swapped(model, cab),
        is_on_streets: model.area.streets.is_some(),
    })
}

/// Whether a route of one stop would fit if the caller had mixed up `lat` and `lon`.
fn fits_if_swapped(model: Model<'_>, cab: &Cab) -> bool {
    let swapped = Position::from_lat_lon(cab.start.position.lon(), cab.start.position.lat());
    let Some(swapped) = swapped.ok().filter(|_| cab.start_point.is_none()) else {
        return false;
    };
    let query = &cab.query;
    let reach = query.limit - query.wait.unwrap_or(0.0);
    let last_leg = |point: usize| query.finish.as_ref().map_or(0.0, |it| it.legs[point]);
    let mut legs = (0..)
        .map(PointIndex::new)
        .zip(model.estimated_legs(swapped));
    legs.any(|(point, leg)| {
        leg + last_leg(point.get()) <= reach
            && query.destination.is_none_or(|end| end == point)
            && !query.exclude.contains(&point)
    })
}
