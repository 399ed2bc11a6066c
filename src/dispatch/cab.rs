//! A request whose ids are resolved against one period, and the choice of search for it.

use super::error::DispatchError;
use super::point_set::PointSet;
use super::request::{CabRequest, Destination, Start};
use super::units::{Objective, Units};
use crate::legs::Endpoints;
use crate::legs::osrm::Location;
use crate::streets::Anchor;

/// One cab, ready to be planned.
#[derive(Clone)]
pub struct Cab {
    pub request: CabRequest,
    pub ends: Endpoints,
    /// Whether the cab is planned over all blocks. Otherwise it needs the exact engine.
    pub is_on_blocks: bool,
    /// The place that must be the last stop, and where that is on the streets if blocks are known.
    pub(super) last_stop: Option<usize>,
    pub(super) last_stop_anchor: Option<Anchor>,
    /// The places to avoid, sorted.
    pub(super) exclude: Vec<u32>,
}

impl Cab {
    /// The cab's legs are only estimates until they are fetched or measured.
    pub(super) fn new(
        points: &PointSet,
        units: Units,
        mut request: CabRequest,
    ) -> Result<Self, DispatchError> {
        let legs = &points.legs;
        request.limit = request.limit_in_time(legs.estimate.metres_per_second());
        if request.with_directions && legs.street_map().is_none() {
            return Err(DispatchError::Unsupported {
                field: "directions",
                cause: "needs a map; the service has no streets setting",
            });
        }
        let (start, start_place) = match request.start {
            Start::At(position) => {
                let heading = request.heading;
                (Location { position, heading }, None)
            }
            Start::Point(ref id) => {
                let index = points.find("from", id)?;
                let own = points.place(index).location();
                // The matrix holds only the legs in the point's own direction.
                match request.heading.filter(|_| legs.respects_heading()) {
                    None => (own, Some(index)),
                    heading => (Location { heading, ..own }, None),
                }
            }
        };
        let (mut last_stop, finish) = match &request.destination {
            None => (None, None),
            Some(Destination::Point(id)) => (Some(points.find("destination", id)?), None),
            Some(Destination::Place(position)) => (None, Some((*position).into())),
        };
        let excluded = points.find_all("exclude", &request.exclude)?.into_iter();
        let mut exclude: Vec<_> = excluded.map(|place| place as u32).collect();
        exclude.extend_from_slice(&points.closed);
        exclude.sort_unstable();

        let is_point = |&place: &usize| place < points.points.len();
        let start_point = start_place.filter(is_point);
        let counts_on_blocks = request.among_others && points.has_blocks();
        // To both searches, a rank that is no point is just a place on the map, as is a closed stop.
        let no_stop = last_stop.take_if(|place| {
            points.rank(*place).is_some() || points.closed.contains(&(*place as u32))
        });
        let finish = finish.or(no_stop.map(|place| points.place(place).location()));
        let mut ends = legs.endpoints(start, start_point, finish, units.metric);
        let is_on_blocks =
            counts_on_blocks && suits_blocks(&request, units) && legs.snap(&mut ends);
        // To the exact engine, so is a block.
        if let Some(block) = last_stop.take_if(|place| !is_on_blocks && !is_point(place)) {
            let finish = Some(points.place(block).location());
            ends = legs.endpoints(start, start_point, finish, units.metric);
        }
        if is_on_blocks && let Some(anchor) = start_place.and_then(|place| points.anchor(place)) {
            ends.start.anchors = vec![anchor];
        }
        // Directions are made from the line, and so are the passes of a route by the exact engine.
        request.with_line |= request.with_directions || counts_on_blocks && !is_on_blocks;
        Ok(Self {
            request,
            ends,
            is_on_blocks,
            last_stop,
            last_stop_anchor: last_stop.and_then(|place| points.anchor(place)),
            exclude,
        })
    }

    /// Adds places to those that are not to be stops.
    pub(super) fn avoid(&mut self, places: impl Iterator<Item = usize>) {
        self.exclude.extend(places.map(|place| place as u32));
        self.exclude.sort_unstable();
    }
}

/// A wait and a cap on stops are about points, and only the exact engine ranks runners-up.
fn suits_blocks(request: &CabRequest, units: Units) -> bool {
    units.objective != Objective::Wait && request.max_stops.is_none() && request.alternatives == 0
}
