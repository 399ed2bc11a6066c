//! The start and the finish of one cab's route, with the legs between them and the points.

use super::leg::{Leg, LegSource};
use super::osrm::Location;
use crate::streets::Anchor;

#[derive(Clone)]
pub struct Endpoints {
    pub start: Endpoint,
    /// The point at which the cab stands. Its first legs are then a row of the planner's matrix.
    pub start_point: Option<usize>,
    /// The place where the route must end, if that is not one of the points.
    pub finish: Option<Endpoint>,
    /// The leg from the start straight to the finish, if there is one.
    pub direct: Leg,
}

#[derive(Clone)]
pub struct Endpoint {
    pub location: Location,
    pub source: LegSource,
    /// The legs from a start to each point, or from each point to a finish.
    pub legs: Vec<Leg>,
    /// Its place on the street map. Empty where it has none.
    pub anchors: Vec<Anchor>,
}
