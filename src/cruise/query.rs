//! What the search is asked, what it answers, and the settings that steer it.

use super::demand::Site;
use super::graph::EdgeKey;
use super::passes::Traffic;
use crate::streets::{Anchor, Metric, Path};

/// The settings that steer the search. Penalties shape a route, but are no part of its cost.
#[derive(Clone, Copy)]
pub struct Tuning {
    /// The partial routes that are kept at each step, for a cab that is sure to be still empty.
    pub width: usize,
    pub min_width: usize,
    /// Empty driving this far ahead counts for 1/e, since the cab will have asked again by then.
    pub horizon_m: f64,
    pub turn_m: f64,
    /// The penalty for turning round, passing a gate or entering a destination-only street.
    pub awkward_m: f64,
    /// The penalty for each metre of a street that the cab would drive for the second time.
    pub revisit: f64,
    /// The same for the third time.
    pub circling: f64,
}

/// These were chosen for a lone cab and in replays of the whole fleet, on days before those of the published figures.
impl Default for Tuning {
    fn default() -> Self {
        Self {
            width: 24,
            min_width: 16,
            horizon_m: 8_000.0,
            turn_m: 20.0,
            awkward_m: 1_000.0,
            revisit: 3.0,
            circling: 8.0,
        }
    }
}

#[derive(Clone, Copy)]
pub struct CruiseQuery<'a> {
    pub metric: Metric,
    /// The cab's place, once for each way in which it may set off.
    pub start: &'a [Anchor],
    /// A moving cab needs notice of its first turn.
    pub is_moving: bool,
    pub limit: f64,
    /// The real time that the cab takes for one unit of length.
    pub seconds_per_unit: f64,
    pub finish: Option<Finish<'a>>,
    /// The places that are not to be stops. Sorted.
    pub exclude: &'a [u32],
    /// The edges that the cab has driven lately. Sorted.
    pub driven: &'a [EdgeKey],
    /// What is left of the route that the cab is on, from its present edge. Empty if it is on none.
    pub current_route: &'a [EdgeKey],
    pub traffic: Traffic<'a>,
    /// The share of the usual work that the search may do.
    pub effort: f64,
}

/// Where a route must end.
#[derive(Clone, Copy)]
pub struct Finish<'a> {
    pub anchors: &'a [Anchor],
    /// The place there, if it is to be the last stop.
    pub place: Option<u32>,
}

/// A route, costed by Formula (1).
pub struct Cruise {
    pub path: Path,
    /// No place comes twice.
    pub stops: Vec<CruiseStop>,
    pub cost: f64,
    pub pickup_probability: f64,
}

#[derive(Clone, Copy)]
pub struct CruiseStop {
    pub place: u32,
    /// This cab's chance of a fare here, given the other cabs.
    pub probability: f64,
    /// The length from the cab.
    pub cumulative: f64,
    /// Which stretch of the path the stop lies on, and where on that edge.
    pub stretch: usize,
    pub offset_m: f64,
}

impl CruiseQuery<'_> {
    /// Whether a site counts when it is passed. A destination counts only at the end of the route.
    pub(super) fn may_stop_at(&self, site: &Site) -> bool {
        self.exclude.binary_search(&site.place).is_err()
            && self
                .finish
                .is_none_or(|finish| finish.place != Some(site.place))
    }

    /// The chance at a site for this cab, if it gets there after driving `length`.
    pub(super) fn chance(&self, site: &Site, length: f64) -> f64 {
        let time_s = self.traffic.now_s + length * self.seconds_per_unit;
        site.probability * self.traffic.share_at(site, time_s)
    }
}
