//! The parts of an answer that say how to drive it.

use serde::Serialize;
use utoipa::ToSchema;

use crate::geo::great_circle::Position;
use crate::service::data::area::LegSource;
use crate::service::plan::cab::Cab;
use crate::service::plan::itinerary::Itinerary;
use crate::service::plan::model::Model;
use crate::service::round::rounded;
use crate::streets::{self, TurnKind};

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
    pub fn new(cab: &Cab, itinerary: &Itinerary) -> Option<Self> {
        let (end, leg) = (cab.finish.as_ref()?, itinerary.legs.last()?);
        Some(Self {
            lat: end.position.lat(),
            lon: end.position.lon(),
            distance_m: rounded(leg.metres),
            duration_s: rounded(leg.seconds),
            source: end.source,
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

pub fn directions<'a>(model: Model<'a>, itinerary: &Itinerary) -> Vec<Direction<'a>> {
    let (Some(points), Some(path)) = (&model.area.streets, &itinerary.path) else {
        return Vec::new();
    };
    let steps = streets::directions(points.map.topology(), path).into_iter();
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
    let coordinates = line.iter().map(|it| (it.lon(), it.lat()).into());
    // Only a coordinate out of range fails, and a position has none.
    polyline::encode_coordinates(coordinates, 6).unwrap_or_default()
}
