//! Turns a request into an engine query, and the engine's refusal into an error.

use super::area::{Area, IndexedArea, LegSource};
use super::error::{NoRoute, RequestError};
use super::request::{Objective, Request};
use super::snapshot::CONVERSION_SLACK;
use super::telemetry;
use super::terms::{Start, Terms};
use crate::engine::{PlanError, Planner, PointIndex, Query};
use crate::input::config::Planning;
use crate::roads::great_circle::{Position, UnitVector};
use crate::roads::osrm::Leg;

/// An area as one objective sees it.
#[derive(Clone, Copy)]
pub struct Model<'a> {
    pub area: &'a Area,
    pub planner: &'a Planner,
    pub objective: Objective,
    /// The planner's units in one metre or second of the request.
    pub scale: f64,
    plans_in_seconds: bool,
}

impl<'a> Model<'a> {
    pub fn new(indexed: &'a IndexedArea, objective: Objective) -> Result<Self, RequestError> {
        let area = &*indexed.area;
        if objective == Objective::Wait && !area.has_wait_probabilities {
            let cause = "cannot be wait: no point has a wait_probability";
            return Err(RequestError::invalid("objective", cause));
        }
        let (planner, scale, plans_in_seconds) = match (objective, &indexed.by_time) {
            (Objective::Distance, _) => (&indexed.by_distance, 1.0, false),
            (_, Some(by_time)) => (by_time, 1.0, true),
            (_, None) => (
                &indexed.by_distance,
                area.estimate.metres_per_second(),
                false,
            ),
        };
        Ok(Self {
            area,
            planner,
            objective,
            scale,
            plans_in_seconds,
        })
    }

    pub fn find(self, field: &'static str, id: &str) -> Result<PointIndex, RequestError> {
        self.area
            .find(id)
            .ok_or_else(|| RequestError::UnknownPoint {
                field,
                id: id.to_owned(),
            })
    }

    fn estimated_legs(self, from: Position) -> Vec<f64> {
        let (from, estimate) = (UnitVector::from(from), self.area.estimate);
        let metres_per_unit = if self.plans_in_seconds {
            estimate.metres_per_second()
        } else {
            1.0
        };
        let places = self.area.places.iter();
        places
            .map(|&to| estimate.metres(from, to) / metres_per_unit)
            .collect()
    }

    fn legs_from_point(self, from: PointIndex) -> (Vec<f64>, LegSource) {
        let costs = self.planner.network().costs();
        let legs = (0..costs.size()).map(|to| costs.get(from.get(), to).unwrap_or(f64::INFINITY));
        let source = match self.objective {
            Objective::Distance => self.area.distances,
            Objective::Time | Objective::Wait => self.area.durations,
        };
        (legs.collect(), source)
    }
}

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
        terms: &Terms<'_>,
        planning: &Planning,
    ) -> Result<Self, RequestError> {
        let (position, (first_legs, first_leg)) = match terms.start {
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
        let mut query = Query::new(first_legs, terms.limit);
        if model.scale != 1.0 {
            query.limit = terms.limit * model.scale * CONVERSION_SLACK;
        }
        query.wait = request.wait_s.map(|wait| wait * model.scale);
        query.max_stops = request.max_stops;
        query.alternatives = request.alternatives.unwrap_or(0);
        query.budget = planning.search_steps();
        if let Some(id) = &request.destination {
            query.destination = Some(model.find("destination", id)?);
        }
        for id in request.exclude.iter().flatten() {
            query.exclude.push(model.find("exclude", id)?);
        }
        Ok(Self {
            query,
            position,
            first_leg,
            is_between_points: matches!(terms.start, Start::At(_)),
            limit: terms.limit,
            largest_limit: terms.largest_limit,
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
