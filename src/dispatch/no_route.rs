//! The error for a cab that no route fits, with a guess at coordinates that were mixed up.

use super::cab::Cab;
use super::dispatcher::Dispatcher;
use super::error::{DispatchError, NoRoute};
use super::units::Amount;
use crate::geo::great_circle::Position;

impl Dispatcher {
    pub(super) fn no_route(&self, cab: &Cab, needed: Option<Amount>) -> DispatchError {
        DispatchError::NoRoute(NoRoute {
            limit: cab.request.limit,
            max_limit: cab.request.max_limit,
            needed,
            swapped: self.swapped_fields(cab),
            is_on_streets: self.points.legs.street_map().is_some(),
        })
    }

    /// Names the coordinates that the caller may have mixed up, if a route fits with them put right.
    fn swapped_fields(&self, cab: &Cab) -> Option<&'static str> {
        let swap = |place: Position| Position::from_lat_lon(place.lon(), place.lat()).ok();
        let start = cab.ends.start.location.position;
        let finish = cab.ends.finish.as_ref().map(|end| end.location.position);
        let swapped_start = swap(start).filter(|_| cab.ends.start_point.is_none());
        let swapped_finish = finish.and_then(swap);
        let fits = |start, finish| self.roughly_fits(cab, start, finish);
        if swapped_start.is_some_and(|start| fits(start, finish)) {
            Some("lat and lon")
        } else if fits(start, Some(swapped_finish?)) {
            Some("destination_lat and destination_lon")
        } else {
            fits(swapped_start?, swapped_finish).then_some("both pairs of lat and lon")
        }
    }

    /// Whether a point and the finish are each within reach, by the estimate.
    fn roughly_fits(&self, cab: &Cab, start: Position, finish: Option<Position>) -> bool {
        let legs = &self.points.legs;
        let wait = Amount::Seconds(cab.request.wait_s.unwrap_or(0.0));
        let reach = self.units.limit_cost(cab.request.limit) - self.units.cost(wait);
        let is_in_reach = |leg| self.units.leg_cost(leg) <= reach;
        let direct = finish.map(|finish| legs.estimate.between(start.into(), finish.into()));
        let mut first_legs = legs.estimate_around(start).into_iter().enumerate();
        direct.is_none_or(is_in_reach)
            && first_legs.any(|(point, leg)| {
                is_in_reach(leg)
                    && cab.last_stop.is_none_or(|last| last == point)
                    && !cab.exclude.contains(&(point as u32))
            })
    }
}
