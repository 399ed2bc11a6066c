//! Turns a request into an engine query.

use super::model::Model;
use crate::engine::{Finish, PointIndex, Query};
use crate::geo::great_circle::Position;
use crate::geo::heading::Heading;
use crate::legs::leg::Leg;
use crate::legs::osrm::Location;
use crate::service::data::area::{CONVERSION_SLACK, LegSource};
use crate::service::data::catalog::Catalog;
use crate::service::request::cab::{Format, Request};
use crate::service::request::error::RequestError;
use crate::service::request::validate::{Start, Validated};
use crate::streets::Anchor;

/// One cab, ready to be planned.
#[derive(Clone)]
pub struct Cab {
    pub query: Query,
    pub start: End,
    pub heading: Option<Heading>,
    /// Where the cab stands at a point, so that the matrix holds its first legs.
    pub start_point: Option<PointIndex>,
    /// The place where the route must end, if that is no point.
    pub finish: Option<End>,
    pub needs_line: bool,
    pub wants_polyline: bool,
    pub wants_directions: bool,
    /// In the request's unit.
    pub limit: f64,
    pub largest_limit: f64,
}

/// The start or the finish of a route, and what is known of the legs between it and the points.
#[derive(Clone)]
pub struct End {
    pub position: Position,
    pub source: LegSource,
    /// Empty unless it is on the street graph.
    pub anchors: Vec<Anchor>,
    /// Empty unless OSRM gave them. For a finish, the leg from the cab may follow.
    pub osrm_legs: Vec<Leg>,
}

impl End {
    fn new(position: Position, source: LegSource) -> Self {
        Self {
            position,
            source,
            anchors: Vec::new(),
            osrm_legs: Vec::new(),
        }
    }
}

impl Cab {
    /// Legs that no matrix holds are estimates, until OSRM or the streets give better ones.
    pub fn new(
        model: Model<'_>,
        request: &Request,
        validated: &Validated<'_>,
        catalog: &Catalog,
    ) -> Result<Self, RequestError> {
        let wants_directions = request.directions == Some(true);
        if wants_directions && model.area.streets.is_none() {
            let cause = "needs a map; the service has no streets setting";
            return Err(RequestError::invalid("directions", cause));
        }
        let (position, heading, start_point) = match validated.start {
            Start::At(position) => (position, validated.heading, None),
            Start::From(id) => {
                let index = model.find("from", id)?;
                let point = &model.area.points[index.get()];
                // The matrix knows only the point's own direction.
                let has_roads = model.area.streets.is_some() || catalog.osrm.is_some();
                match validated.heading.filter(|_| has_roads) {
                    Some(heading) => (point.position, Some(heading), None),
                    None => (point.position, point.heading, Some(index)),
                }
            }
        };
        let (first_legs, source) = match start_point {
            Some(point) => model.legs_from_point(point),
            None => (model.estimated_legs(position), LegSource::StraightLine),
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
        query.finish = validated.finish.map(|finish| {
            let direct = model.estimated_leg(position.into(), finish.into());
            Finish::new(model.estimated_legs(finish), direct)
        });
        if let Some(ids) = &request.exclude {
            query.exclude = model.find_all(catalog, "exclude", ids)?;
        }
        let wants_polyline = request.geometry == Some(true);
        Ok(Self {
            query,
            start: End::new(position, source),
            heading,
            start_point,
            finish: validated
                .finish
                .map(|position| End::new(position, LegSource::StraightLine)),
            needs_line: wants_polyline || request.format == Some(Format::Geojson),
            wants_polyline,
            wants_directions,
            limit: validated.limit,
            largest_limit: validated.largest_limit,
        })
    }

    pub fn location(&self) -> Location {
        Location {
            position: self.start.position,
            heading: self.heading,
        }
    }

    /// Whether any of its legs or its line would come from OSRM.
    pub fn has_use_for_osrm(&self) -> bool {
        self.start_point.is_none() || self.finish.is_some() || self.needs_line
    }
}
