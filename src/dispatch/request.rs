//! One cab's question, once its fields are known to be valid.

use super::units::Amount;
use crate::geo::great_circle::Position;
use crate::geo::heading::Heading;

#[derive(Clone)]
pub enum Start {
    At(Position),
    /// The id of the point at which the cab stands.
    Point(String),
}

#[derive(Clone)]
pub enum Destination {
    Place(Position),
    /// The id of the point that must be the last stop.
    Point(String),
}

#[derive(Clone)]
pub struct CabRequest {
    pub start: Start,
    pub heading: Option<Heading>,
    pub destination: Option<Destination>,
    pub limit: Amount,
    /// The largest limit that the service accepts, for the message when no route fits.
    pub max_limit: Amount,
    /// The wait at the last stop, with the wait objective.
    pub wait_s: Option<f64>,
    pub max_stops: Option<usize>,
    /// The ids of points to avoid.
    pub exclude: Vec<String>,
    pub alternatives: usize,
    /// Whether the cab is one of a fleet, as it is with a cab id or in a fleet call.
    pub among_others: bool,
    pub with_line: bool,
    pub with_directions: bool,
}

impl CabRequest {
    /// A request with no constraint but its limit.
    pub fn new(start: Start, limit: Amount) -> Self {
        Self {
            start,
            heading: None,
            destination: None,
            limit,
            max_limit: limit,
            wait_s: None,
            max_stops: None,
            exclude: Vec::new(),
            alternatives: 0,
            among_others: false,
            with_line: false,
            with_directions: false,
        }
    }
}
