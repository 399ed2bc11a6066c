//! Turns a request into an engine query, and the engine's refusal into an error.

use super::model::Model;
use crate::engine::{PlanError, PointIndex, Query};
use crate::geo::great_circle::Position;
use crate::roads::osrm::Leg;
use crate::service::data::area::{CONVERSION_SLACK, LegSource};
use crate::service::data::catalog::Catalog;
use crate::service::request::cab::Request;
use crate::service::request::error::{NoRoute, RequestError};
use crate::service::request::validate::{Start, Validated};
use crate::service::runtime::telemetry;

/// One cab, ready to be planned.
pub struct Cab {
    pub query: Query,
    pub position: Position,
    pub first_leg: LegSource,
    /// Given by `lat` and `lon`, so that no matrix holds its first legs.
    pub is_between_points: bool,
    limit: f64,
    largest_limit: f64,
}

impl Cab {
    pub fn new(
        model: Model<'_>,
        request: &Request,
        validated: &Validated<'_>,
        catalog: &Catalog,
    ) -> Result<Self, RequestError> {
        let (position, (first_legs, first_leg)) = match validated.start {
            Start::At(position) => {
                let legs = model.estimated_legs(position);
                (position, (legs, LegSource::StraightLine))
            }
            Start::From(id) => {
                let point = model.find("from", id)?;
                let position = model.area.points[point.get()].position;
                (position, model.legs_from_point(point))
            }
        };
        let mut query = Query::new(first_legs, validated.limit);
        if model.scale != 1.0 {
            query.limit = validated.limit * model.scale * CONVERSION_SLACK;
        }
        query.wait = request.wait_s.map(|wait| wait * model.scale);
        query.max_stops = request.max_stops;
        query.alternatives = request.alternatives.unwrap_or(0);
        query.budget = catalog.planning.search_steps();
        if let Some(id) = &request.destination {
            query.destination = Some(model.find("destination", id)?);
        }
        if let Some(ids) = &request.exclude {
            query.exclude = model.find_all(catalog, "exclude", ids)?;
        }
        Ok(Self {
            query,
            position,
            first_leg,
            is_between_points: matches!(validated.start, Start::At(_)),
            limit: validated.limit,
            largest_limit: validated.largest_limit,
        })
    }

    /// Takes OSRM's legs in place of the estimate, unless the cab is off OSRM's map.
    pub fn use_streets(&mut self, model: Model<'_>, legs: &[Leg], is_on_map: bool) {
        if !is_on_map || legs.iter().all(|leg| leg.metres.is_infinite()) {
            return telemetry::osrm_fault("off_map");
        }
        let cost = |leg: &Leg| {
            if model.plans_in_seconds {
                leg.seconds
            } else {
                leg.metres
            }
        };
        self.query.first_legs = legs.iter().map(cost).collect();
        self.first_leg = LegSource::Osrm;
    }

    pub fn explain(&self, model: Model<'_>, error: &PlanError) -> RequestError {
        match error {
            PlanError::NoRoute { needed } => RequestError::NoRoute(NoRoute {
                objective: model.objective,
                limit: self.limit,
                largest_limit: self.largest_limit,
                needed: needed.map(|needed| needed / model.scale),
                fits_if_swapped: self.fits_if_swapped(model),
            }),
            other => RequestError::malformed(other.to_string()),
        }
    }

    /// Whether a route of one stop would fit if the caller had mixed up `lat` and `lon`.
    fn fits_if_swapped(&self, model: Model<'_>) -> bool {
        let swapped = Position::from_lat_lon(self.position.lon(), self.position.lat());
        let Some(swapped) = swapped.ok().filter(|_| self.is_between_points) else {
            return false;
        };
        let query = &self.query;
        let reach = query.limit - query.wait.unwrap_or(0.0);
        let mut legs = (0..)
            .map(PointIndex::new)
            .zip(model.estimated_legs(swapped));
        legs.any(|(point, leg)| {
            leg <= reach
                && query.destination.is_none_or(|end| end == point)
                && !query.exclude.contains(&point)
        })
    }
}
