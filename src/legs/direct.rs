//! The way from a cab straight to its finish, past no point.

use super::drive::Drive;
use super::endpoints::{Endpoint, Endpoints};
use super::leg::{Leg, LegSource};
use super::osrm::Location;
use super::provider::Legs;
use crate::streets::{Metric, Purpose};

impl Legs {
    /// Gives a cab another finish, which may be a `point`. Only the direct leg to it is known.
    pub fn set_finish(
        &self,
        ends: &mut Endpoints,
        location: Location,
        point: Option<usize>,
        metric: Metric,
    ) {
        let start = ends.start.location.position;
        let estimated = self
            .estimate
            .between(start.into(), location.position.into());
        let known = point.and_then(|to| match ends.start_point {
            Some(from) => {
                let cell = self.given_matrix(metric)?.get(from, to)?;
                Some(self.estimate.leg_of(metric, cell))
            }
            None => Some(ends.start.legs[to]).filter(|leg| leg.metres.is_finite()),
        });
        ends.direct = known.unwrap_or(estimated);
        ends.finish = Some(Endpoint {
            location,
            source: ends.start.source,
            legs: Vec::new(),
            anchors: Vec::new(),
        });
    }

    /// Returns `None` if there is no way. For a finish off the map, the drive follows the streets as
    /// far as they go, and then a straight line.
    pub fn drive_directly(
        &self,
        ends: &mut Endpoints,
        metric: Metric,
        with_line: bool,
    ) -> Option<Drive> {
        let is_start_on_map = self.snap_endpoint(&mut ends.start);
        let Some(map) = self.street_map().filter(|_| is_start_on_map) else {
            let drive = self.drive(ends, &[], [ends.direct].into_iter(), metric, with_line);
            return drive.total.metres.is_finite().then_some(drive);
        };
        let finish = ends.finish.as_mut()?;
        let Location { position, heading } = finish.location;
        let nearest = map.snap(position, heading, Purpose::Driving)?;
        let open = map.open_anchors(position, nearest.anchors);
        let path = map.router(metric).path(&ends.start.anchors, &open)?;
        let last = path.stretches.last()?;
        let map_ends_at = map.topology().place_on(last.edge, last.offsets.end);
        let mut drive = self.drive_path(path, None, with_line);
        if nearest.distance_m <= self.sources.max_snap_m {
            finish.source = LegSource::Streets;
        } else {
            finish.source = LegSource::StraightLine;
            let Leg { metres, seconds } = self
                .estimate
                .between(map_ends_at.position().into(), position.into());
            drive.total.metres += metres;
            drive.total.seconds += seconds;
            drive.line.extend(with_line.then_some(position));
        }
        drive.last_leg = Some(drive.total);
        Some(drive)
    }
}
