//! Checks that the fields of a request are in range and agree with each other.

use jiff::Timestamp;

use super::cab::{Format, Request};
use crate::api::objective::Objective;
use crate::api::problem::ProblemDetails;
use crate::config::Planning;
use crate::dispatch::{self, Amount, CabRequest, Destination, Start};
use crate::geo::great_circle::{Position, PositionError};
use crate::geo::heading::Heading;

const MAX_ALTERNATIVES: usize = 100;

impl Request {
    /// Also fills in the defaults. `now` stands in for `at`.
    pub fn validate(
        &self,
        planning: &Planning,
        now: Timestamp,
    ) -> Result<CabRequest, ProblemDetails> {
        let start = start(self)?;
        let (limit, max_limit) = limits(self, planning)?;
        check_constraints(self, limit)?;
        Ok(CabRequest {
            start,
            heading: self.heading.map(heading).transpose()?,
            destination: destination(self)?,
            limit,
            max_limit,
            wait_s: self.wait_s,
            max_stops: self.max_stops,
            exclude: self.exclude.clone().unwrap_or_default(),
            alternatives: self.alternatives.unwrap_or(0),
            time_left_s: (self.arrive_by)
                .map(|time| time.duration_since(self.at.unwrap_or(now)).as_secs_f64()),
            is_direct: self.direct == Some(true),
            with_advice: self.advice == Some(true),
            among_others: self.cab_id.is_some(),
            with_line: self.geometry == Some(true) || self.format == Some(Format::Geojson),
            with_directions: self.directions == Some(true),
        })
    }
}

fn check_constraints(request: &Request, limit: Amount) -> Result<(), ProblemDetails> {
    let excluded = request.exclude.as_deref().unwrap_or_default();
    let has_destination = request.destination.is_some()
        || request
            .destination_lat
            .or(request.destination_lon)
            .is_some();
    let needs_destination = "needs destination, or destination_lat and destination_lon";
    let (field, cause) = match (request.objective.unwrap_or_default(), request.wait_s) {
        (Objective::Wait, None) => ("wait_s", "is needed with objective=wait"),
        (Objective::Wait, Some(wait)) if !(0.0..=limit.value()).contains(&wait) => {
            ("wait_s", "must be from 0 to max_time_s")
        }
        (Objective::Distance | Objective::Time, Some(_)) => ("wait_s", "needs objective=wait"),
        _ if request.arrive_by.is_some() && !has_destination => ("arrive_by", needs_destination),
        _ if request.direct == Some(true) && !has_destination => ("direct", needs_destination),
        _ if request.max_stops == Some(0) => ("max_stops", "must be at least 1"),
        _ if request.alternatives > Some(MAX_ALTERNATIVES) => {
            let cause = format_args!("must be at most {MAX_ALTERNATIVES}");
            return Err(ProblemDetails::invalid("alternatives", cause));
        }
        _ if request.destination.iter().any(|id| excluded.contains(id)) => {
            ("destination", "is also in exclude; drop one of the two")
        }
        _ => return Ok(()),
    };
    Err(ProblemDetails::invalid(field, cause))
}

fn start(request: &Request) -> Result<Start, ProblemDetails> {
    let (field, cause) = match (request.lat, request.lon, &request.from) {
        (None, None, Some(id)) => return Ok(Start::Point(id.clone())),
        (_, _, Some(_)) => ("from", "cannot be given with lat or lon"),
        (None, _, None) => ("lat", "is missing; give lat and lon, or from"),
        (_, None, None) => ("lon", "is missing; give lat and lon, or from"),
        (Some(lat), Some(lon), None) => return position(lat, lon, ["lat", "lon"]).map(Start::At),
    };
    Err(ProblemDetails::invalid(field, cause))
}

fn destination(request: &Request) -> Result<Option<Destination>, ProblemDetails> {
    let names = ["destination_lat", "destination_lon"];
    let (field, cause) = match (request.destination_lat, request.destination_lon) {
        (None, None) => return Ok(request.destination.clone().map(Destination::Point)),
        _ if request.destination.is_some() => (
            "destination",
            "cannot be given with destination_lat or destination_lon",
        ),
        (None, _) => (names[0], "is needed with destination_lon"),
        (_, None) => (names[1], "is needed with destination_lat"),
        (Some(lat), Some(lon)) => {
            return position(lat, lon, names).map(Destination::Place).map(Some);
        }
    };
    Err(ProblemDetails::invalid(field, cause))
}

fn position(lat: f64, lon: f64, names: [&str; 2]) -> Result<Position, ProblemDetails> {
    Position::from_lat_lon(lat, lon).map_err(|error| match error {
        PositionError::Longitude(_) => {
            ProblemDetails::invalid(names[1], "must be from -180 to 180")
        }
        _ if Position::from_lat_lon(lon, lat).is_ok() => {
            let [lat, lon] = names;
            let cause = format_args!("must be from -90 to 90; are {lat} and {lon} swapped?");
            ProblemDetails::invalid(lat, cause)
        }
        _ => ProblemDetails::invalid(names[0], "must be from -90 to 90"),
    })
}

fn heading(degrees: f64) -> Result<Heading, ProblemDetails> {
    Heading::from_degrees(degrees)
        .ok_or_else(|| ProblemDetails::invalid("heading", "must be from 0 to 360 degrees"))
}

/// The request's limit and the largest that the service accepts. With `arrive_by`, the time left
/// takes the place of the default limit.
fn limits(request: &Request, planning: &Planning) -> Result<(Amount, Amount), ProblemDetails> {
    let objective = request.objective.unwrap_or_default();
    let (field, given, default, max) = match objective {
        Objective::Distance if request.max_time_s.is_some() => {
            let cause = "needs objective=time or objective=wait";
            return Err(ProblemDetails::invalid("max_time_s", cause));
        }
        Objective::Distance => (
            "max_distance_m",
            request.max_distance_m,
            planning.default_distance_m(),
            planning.max_distance_limit_m,
        ),
        _ if request.max_distance_m.is_some() => {
            let cause = "needs objective=distance; the others take max_time_s";
            return Err(ProblemDetails::invalid("max_distance_m", cause));
        }
        _ => (
            "max_time_s",
            request.max_time_s,
            planning.default_time_s(),
            planning.max_time_limit_s,
        ),
    };
    let limit = given.unwrap_or(request.arrive_by.map_or(default, |_| max));
    if limit > 0.0 && limit <= max {
        let objective = dispatch::Objective::from(objective);
        Ok((objective.amount(limit), objective.amount(max)))
    } else {
        let cause = format_args!("must be above 0 and at most {max}");
        Err(ProblemDetails::invalid(field, cause))
    }
}
