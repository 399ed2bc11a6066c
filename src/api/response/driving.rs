//! The parts of an answer that say how to drive it.

use serde::Serialize;
use utoipa::ToSchema;

use super::round::rounded;
use crate::geo::great_circle::Position;
use crate::legs::{self, Drive, Endpoints};
use crate::streets::{self, StreetMap, TurnKind};

/// Where the length of a leg comes from.
#[derive(Clone, Copy, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum LegSource {
    StraightLine,
    Matrix,
    Osrm,
    Streets,
}

impl From<legs::LegSource> for LegSource {
    fn from(source: legs::LegSource) -> Self {
        match source {
            legs::LegSource::StraightLine => Self::StraightLine,
            legs::LegSource::Matrix => Self::Matrix,
            legs::LegSource::Osrm => Self::Osrm,
            legs::LegSource::Streets => Self::Streets,
        }
    }
}

/// From the last stop, or from the cab if there is none, to `destination_lat` and `destination_lon`.
#[derive(Clone, Serialize, ToSchema)]
pub struct LastLeg {
    lat: f64,
    lon: f64,
    distance_m: f64,
    duration_s: f64,
    source: LegSource,
}

impl LastLeg {
    pub fn new(ends: &Endpoints, drive: &Drive) -> Option<Self> {
        let finish = ends.finish.as_ref()?;
        let leg = drive.last_leg?;
        Some(Self {
            lat: finish.location.position.lat(),
            lon: finish.location.position.lon(),
            distance_m: rounded(leg.metres),
            duration_s: rounded(leg.seconds),
            source: finish.source.into(),
        })
    }
}

/// One turn, and the driving after it.
#[derive(Clone, Serialize, ToSchema)]
pub struct Direction<'a> {
    turn: TurnKind,
    /// With `roundabout`: which exit to take, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    exit: Option<u32>,
    /// The street after the turn. Empty where it has no name.
    street: &'a str,
    /// From this turn to the next.
    distance_m: f64,
    /// Where the turn is.
    lat: f64,
    lon: f64,
}

pub fn directions<'a>(map: &'a StreetMap, drive: &Drive) -> Vec<Direction<'a>> {
    let steps = streets::directions(map.topology(), &drive.path).into_iter();
    let directions = steps.map(|step| {
        let (lat, lon) = step.place.degrees();
        Direction {
            turn: step.turn,
            exit: step.exit,
            street: step.street,
            distance_m: rounded(step.distance_m),
            lat,
            lon,
        }
    });
    directions.collect()
}

/// Google's encoded polyline, with six decimals.
pub fn polyline6(line: &[Position]) -> String {
    let coordinates = line.iter().map(|place| (place.lon(), place.lat()).into());
    // Only a coordinate out of range fails, and a position has none.
    polyline::encode_coordinates(coordinates, 6).unwrap_or_default()
}
