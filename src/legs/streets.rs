//! Legs along the built-in street map. A place that is off the map keeps its estimated legs.

use std::sync::Arc;

use super::endpoints::{Endpoint, Endpoints};
use super::leg::{Leg, LegSource};
use super::osrm::Location;
use super::provider::Legs;
use crate::streets::{Anchor, Metric, Purpose};

impl Legs {
    /// Where the points lie on the streets. Empty without a map.
    pub fn anchors(&self) -> &[Anchor] {
        (self.sources.streets.as_ref()).map_or(&[], |streets| &streets.anchors)
    }

    /// The same at once, although a point without a heading may end up facing the other way.
    pub fn rough_anchors(&self) -> Option<Arc<[Anchor]>> {
        Some(Arc::clone(&self.sources.streets.as_ref()?.rough_anchors))
    }

    /// Whether [`Self::measure`] has work to do, which takes about a millisecond.
    pub fn needs_measuring(&self) -> bool {
        self.sources.streets.is_some()
    }

    /// Replaces a cab's estimated legs with the best ones by `metric` along the streets, if there
    /// is a map. Legs that are longer than `limit` become infinite.
    pub fn measure(&self, ends: &mut Endpoints, metric: Metric, limit: Leg) {
        let Some(streets) = &self.sources.streets else {
            return;
        };
        let scale = match metric {
            Metric::Distance => 1.0,
            Metric::Time => self.street_time_scale(),
        };
        let limit = limit.get(metric) / scale;
        let to_leg = |cost: f64| self.estimate.leg_of(metric, cost * scale);
        let router = streets.map.router(metric);

        if let Some(point) = ends.start_point {
            ends.start.anchors = vec![streets.anchors[point]];
        } else if self.snap_endpoint(&mut ends.start) {
            let costs = router.legs_from(&ends.start.anchors, &streets.anchors, limit);
            ends.start.legs = costs.into_iter().map(to_leg).collect();
        }
        if let Some(finish) = &mut ends.finish
            && self.snap_finish(finish)
        {
            let sources = [&streets.anchors[..], &ends.start.anchors].concat();
            let mut costs = router.legs_to(&sources, &finish.anchors, limit);
            let direct = costs.drain(streets.anchors.len()..).reduce(f64::min);
            ends.direct = direct.map_or(ends.direct, to_leg);
            finish.legs = costs.into_iter().map(to_leg).collect();
        }
    }

    /// Puts a cab's endpoints on the streets. Returns false unless both are near enough to one.
    pub fn snap(&self, ends: &mut Endpoints) -> bool {
        self.snap_endpoint(&mut ends.start)
            && (ends.finish.as_mut()).is_none_or(|finish| self.snap_finish(finish))
    }

    /// A finish on a closed street moves to the nearest open one.
    fn snap_finish(&self, finish: &mut Endpoint) -> bool {
        let Some(map) = self.street_map().filter(|_| self.snap_endpoint(finish)) else {
            return false;
        };
        let own = std::mem::take(&mut finish.anchors);
        finish.anchors = map.open_anchors(finish.location.position, own);
        true
    }

    /// Puts an endpoint on the nearest street. Returns false if none is near enough.
    pub(super) fn snap_endpoint(&self, end: &mut Endpoint) -> bool {
        let Location { position, heading } = end.location;
        let snap =
            (self.street_map()).and_then(|map| map.snap(position, heading, Purpose::Driving));
        let Some(snap) = snap.filter(|snap| snap.distance_m <= self.sources.max_snap_m) else {
            return false;
        };
        end.anchors = snap.anchors;
        end.source = LegSource::Streets;
        true
    }
}
