//! What is kept of a route that a cab was given: its stops and times, and no position.

use std::sync::Arc;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::engine::{CRUISE_S, Pass};
use crate::formats::Point;

const MOST_STOPS: usize = 100;
const LONGEST_ID_BYTES: usize = 256;
/// A stop that the cab is less likely to reach empty is not worth keeping.
const LEAST_EMPTY: f64 = 0.01;
/// Two times further apart than this are not of the same cruise.
pub const HOUR_S: f64 = 3_600.0;

/// Seconds since 1970.
pub fn seconds(time: Timestamp) -> f64 {
    time.as_duration().as_secs_f64()
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct SentRoute {
    /// The request's `at`.
    pub start_s: f64,
    pub stops: Vec<SentStop>,
}

/// A point's id, the seconds to it, the chance of arriving empty, and that of a fare there.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct SentStop(pub Arc<str>, pub f32, pub f32, pub f32);

impl SentRoute {
    pub fn new(start_s: f64, passes: &[(usize, Pass)], points: &[Point]) -> Self {
        let likely = passes
            .iter()
            .take_while(|(_, pass)| pass.empty >= LEAST_EMPTY);
        let stop = |&(
            point,
            Pass {
                time_s,
                empty,
                taken,
            },
        ): &(usize, Pass)| {
            let id = points[point].id.as_str().into();
            SentStop(id, time_s as f32, empty as f32, taken as f32)
        };
        Self {
            start_s,
            stops: likely.take(MOST_STOPS).map(stop).collect(),
        }
    }

    /// How long after its start it may still lower a chance.
    pub fn lifetime_s(&self) -> f64 {
        let driven_s = self.stops.last().map_or(0.0, |stop| f64::from(stop.1));
        (driven_s + CRUISE_S).min(HOUR_S)
    }

    pub fn is_near(&self, time_s: f64) -> bool {
        (self.start_s - time_s).abs() <= HOUR_S
    }

    /// Whether `other` passes most of this route's fares at about the same time.
    pub fn is_shadowed_by(&self, other: &Self) -> bool {
        const SAME_TIME_S: f64 = 60.0;
        let is_shared = |SentStop(id, time_s, ..): &&SentStop| {
            let time_s = self.start_s + f64::from(*time_s) - other.start_s;
            let mut stops = other.stops.iter();
            stops.any(|it| it.0 == *id && (f64::from(it.1) - time_s).abs() <= SAME_TIME_S)
        };
        let shared: f32 = self.stops.iter().filter(is_shared).map(|it| it.3).sum();
        2.0 * shared > self.stops.iter().map(|it| it.3).sum()
    }

    fn is_sound(&self) -> bool {
        let is_sound = |&SentStop(_, time_s, empty, taken): &SentStop| {
            time_s.is_finite() && [empty, taken].iter().all(|it| (0.0..=1.0).contains(it))
        };
        self.stops.len() <= MOST_STOPS && self.stops.iter().all(is_sound)
    }
}

/// A cab's new route, or with none, that it is to be forgotten. Replicas exchange these.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Change {
    pub cab: Arc<str>,
    /// Microseconds on the wall clock. Of two changes to one cab, the later holds.
    pub stamp: i64,
    pub route: Option<SentRoute>,
}

impl Change {
    /// For one that came from the store.
    pub fn is_sound(&self) -> bool {
        self.cab.len() <= LONGEST_ID_BYTES && self.route.as_ref().is_none_or(SentRoute::is_sound)
    }

    fn made_s(&self) -> f64 {
        self.stamp as f64 / 1e6
    }

    /// By the wall clock, so that no request's `at` can end another's route.
    pub fn expires_s(&self) -> f64 {
        let lasts_s = self.route.as_ref().map_or(HOUR_S, |route| {
            let ahead_s = (route.start_s - self.made_s()).clamp(0.0, HOUR_S);
            ahead_s + route.lifetime_s()
        });
        self.made_s() + lasts_s
    }

    /// Whether it is a route for the time at which it was asked, and not of a replay or a preview.
    pub fn is_present(&self) -> bool {
        self.route
            .as_ref()
            .is_some_and(|it| it.is_near(self.made_s()))
    }
}
