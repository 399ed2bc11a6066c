//! Checks that the fields of a request are in range and agree with each other.

use super::cab::Request;
use super::error::RequestError;
use super::objective::Objective;
use crate::config::Planning;
use crate::geo::great_circle::{Position, PositionError};
use crate::geo::heading::Heading;

const MAX_ALTERNATIVES: usize = 100;

pub enum Start<'a> {
    At(Position),
    From(&'a str),
}

/// What a valid request comes to once defaults are filled in. Lengths are in its own unit.
pub struct Validated<'a> {
    pub start: Start<'a>,
    pub heading: Option<Heading>,
    /// From `destination_lat` and `destination_lon`.
    pub finish: Option<Position>,
    pub objective: Objective,
    pub limit: f64,
    pub largest_limit: f64,
}

impl<'a> Validated<'a> {
    pub fn new(request: &'a Request, planning: &Planning) -> Result<Self, RequestError> {
        let start = start(request)?;
        let objective = request.objective.unwrap_or_default();
        let (limit, largest_limit) = limits(request, objective, planning)?;
        let excluded = request.exclude.as_deref().unwrap_or_default();
        let fault = match (objective, request.wait_s) {
            (Objective::Wait, None) => ("wait_s", "is needed with objective=wait"),
            (Objective::Wait, Some(wait)) if !(0.0..=limit).contains(&wait) => {
                ("wait_s", "must be from 0 to max_time_s")
            }
            (Objective::Distance | Objective::Time, Some(_)) => ("wait_s", "needs objective=wait"),
            _ if request.max_stops == Some(0) => ("max_stops", "must be at least 1"),
            _ if request.alternatives > Some(MAX_ALTERNATIVES) => {
                let cause = format_args!("must be at most {MAX_ALTERNATIVES}");
                return Err(RequestError::invalid("alternatives", cause));
            }
            _ if request.destination.iter().any(|id| excluded.contains(id)) => {
                ("destination", "is also in exclude; drop one of the two")
            }
            _ => {
                return Ok(Self {
                    start,
                    heading: request.heading.map(heading).transpose()?,
                    finish: finish(request)?,
                    objective,
                    limit,
                    largest_limit,
                });
            }
        };
        Err(RequestError::invalid(fault.0, fault.1))
    }
}

fn start(request: &Request) -> Result<Start<'_>, RequestError> {
    let (field, cause) = match (request.lat, request.lon, &request.from) {
        (None, None, Some(id)) => return Ok(Start::From(id)),
        (_, _, Some(_)) => ("from", "cannot be given with lat or lon"),
        (None, _, None) => ("lat", "is missing; give lat and lon, or from"),
        (_, None, None) => ("lon", "is missing; give lat and lon, or from"),
        (Some(lat), Some(lon), None) => return position(lat, lon, ["lat", "lon"]).map(Start::At),
    };
    Err(RequestError::invalid(field, cause))
}

fn finish(request: &Request) -> Result<Option<Position>, RequestError> {
    let names = ["destination_lat", "destination_lon"];
    let (field, cause) = match (request.destination_lat, request.destination_lon) {
        (None, None) => return Ok(None),
        _ if request.destination.is_some() => (
            "destination",
            "cannot be given with destination_lat or destination_lon",
        ),
        (None, _) => (names[0], "is needed with destination_lon"),
        (_, None) => (names[1], "is needed with destination_lat"),
        (Some(lat), Some(lon)) => return position(lat, lon, names).map(Some),
    };
    Err(RequestError::invalid(field, cause))
}

fn position(lat: f64, lon: f64, names: [&str; 2]) -> Result<Position, RequestError> {
    Position::from_lat_lon(lat, lon).map_err(|error| match error {
        PositionError::Longitude(_) => RequestError::invalid(names[1], "must be from -180 to 180"),
        _ if Position::from_lat_lon(lon, lat).is_ok() => {
            let [lat, lon] = names;
            let cause = format_args!("must be from -90 to 90; are {lat} and {lon} swapped?");
            RequestError::invalid(lat, cause)
        }
        _ => RequestError::invalid(names[0], "must be from -90 to 90"),
    })
}

fn heading(degrees: f64) -> Result<Heading, RequestError> {
    Heading::from_degrees(degrees)
        .ok_or_else(|| RequestError::invalid("heading", "must be from 0 to 360 degrees"))
}

/// The request's limit and the largest that the service accepts.
fn limits(
    request: &Request,
    objective: Objective,
    planning: &Planning,
) -> Result<(f64, f64), RequestError> {
    let (limit, largest) = match objective {
        Objective::Distance if request.max_time_s.is_some() => {
            let cause = "needs objective=time or objective=wait";
            return Err(RequestError::invalid("max_time_s", cause));
        }
        Objective::Distance => (
            request
                .max_distance_m
                .unwrap_or(planning.default_distance_m()),
            planning.max_distance_limit_m,
        ),
        _ if request.max_distance_m.is_some() => {
            let cause = "needs objective=distance; the others take max_time_s";
            return Err(RequestError::invalid("max_distance_m", cause));
        }
        _ => (
            request.max_time_s.unwrap_or(planning.default_time_s()),
            planning.max_time_limit_s,
        ),
    };
    if limit > 0.0 && limit <= largest {
        Ok((limit, largest))
    } else {
        let cause = format_args!("must be above 0 and at most {largest}");
        Err(RequestError::invalid(objective.limit_field(), cause))
    }
}
