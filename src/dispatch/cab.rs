//! A request whose ids are resolved against the points of one period.

use super::error::DispatchError;
use super::point_set::PointSet;
use super::request::{CabRequest, Destination, Start};
use super::units::Units;
use crate::engine::PointIndex;
use crate::legs::Endpoints;
use crate::legs::osrm::Location;

/// One cab, ready to be planned.
#[derive(Clone)]
pub struct Cab {
    pub request: CabRequest,
    pub ends: Endpoints,
    pub(super) last_stop: Option<PointIndex>,
    pub(super) exclude: Vec<PointIndex>,
}

impl Cab {
    /// The cab's legs are only estimates until they are fetched or measured.
    pub(super) fn new(
        points: &PointSet,
        units: Units,
        request: CabRequest,
    ) -> Result<Self, DispatchError> {
        let legs = &points.legs;
        if request.with_directions && legs.street_map().is_none() {
            return Err(DispatchError::Unsupported {
                field: "directions",
                cause: "needs a map; the service has no streets setting",
            });
        }
        let (position, heading, start_point) = match &request.start {
            Start::At(position) => (*position, request.heading, None),
            Start::Point(id) => {
                let index = points.find("from", id)?.get();
                let point = &points.points[index];
                // The matrix holds only the legs in the point's own direction.
                match request.heading.filter(|_| legs.respects_heading()) {
                    Some(heading) => (point.position, Some(heading), None),
                    None => (point.position, point.heading, Some(index)),
                }
            }
        };
        let (last_stop, finish) = match &request.destination {
            None => (None, None),
            Some(Destination::Point(id)) => (Some(points.find("destination", id)?), None),
            Some(Destination::Place(position)) => (None, Some(*position)),
        };
        let start = Location { position, heading };
        Ok(Self {
            ends: legs.endpoints(start, start_point, finish, units.metric),
            last_stop,
            exclude: points.find_all("exclude", &request.exclude)?,
            request,
        })
    }
}
