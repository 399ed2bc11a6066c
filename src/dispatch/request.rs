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
    /// The time in which the cab must reach its destination. It is negative for one that is late.
    pub time_left_s: Option<f64>,
    /// Whether the cab wants the direct way to its destination.
    pub is_direct: bool,
    /// Whether the cab may be sent to a rank, or back to where the fares are.
    pub with_advice: bool,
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
            time_left_s: None,
            is_direct: false,
            with_advice: false,
            among_others: false,
            with_line: false,
            with_directions: false,
        }
    }

    /// Whether one search gives the answer.
    pub fn is_plain_cruise(&self) -> bool {
        self.time_left_s.is_none() && !self.is_direct && !self.with_advice
    }

    /// The limit, cut to what the time left allows at this speed.
    pub fn limit_in_time(&self, speed_m_s: f64) -> Amount {
        let left_s = self
            .time_left_s
            .map_or(f64::INFINITY, |left_s| left_s.max(0.0));
        match self.limit {
            Amount::Metres(metres) => Amount::Metres(metres.min(left_s * speed_m_s)),
            Amount::Seconds(seconds) => Amount::Seconds(seconds.min(left_s)),
        }
    }
}
