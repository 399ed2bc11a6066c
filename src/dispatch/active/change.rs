//! What is kept of a route that a cab was given: its stops and times, and no position.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::engine::{CRUISE_S, Pass};
use crate::formats::Point;

const MAX_STOPS: usize = 100;
const MAX_ID_BYTES: usize = 256;
/// A stop is not worth keeping if the cab is less likely than this to reach it empty.
const MIN_EMPTY: f64 = 0.01;
/// Two times that are further apart than this belong to different cruises.
pub const MAX_CRUISE_S: f64 = 3_600.0;
/// Two cabs that reach a stop within this time of each other compete for the same passengers.
const SAME_TIME_S: f64 = 60.0;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct SentRoute {
    /// The request's `at`, in seconds since 1970.
    pub start_s: f64,
    pub stops: Vec<SentStop>,
}

/// The store holds a stop as a list of its fields, in this order.
#[derive(Debug, Clone, PartialEq, Deserialize)]
pub struct SentStop {
    pub id: Arc<str>,
    /// From the start of the route.
    pub time_s: f32,
    /// The chance that the cab arrives empty.
    pub empty: f32,
    /// The chance that the cab finds its fare here.
    pub taken: f32,
}

impl Serialize for SentStop {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (&self.id, self.time_s, self.empty, self.taken).serialize(serializer)
    }
}

impl SentRoute {
    pub fn new(start_s: f64, passes: &[(usize, Pass)], points: &[Point]) -> Self {
        let likely = passes
            .iter()
            .take_while(|(_, pass)| pass.empty >= MIN_EMPTY);
        let stops = likely.take(MAX_STOPS).map(|(point, pass)| SentStop {
            id: points[*point].id.as_str().into(),
            time_s: pass.time_s as f32,
            empty: pass.empty as f32,
            taken: pass.taken as f32,
        });
        Self {
            start_s,
            stops: stops.collect(),
        }
    }

    /// How long after its start the route may still lower a chance.
    pub fn lifetime_s(&self) -> f64 {
        let driven_s = self.stops.last().map_or(0.0, |stop| f64::from(stop.time_s));
        (driven_s + CRUISE_S).min(MAX_CRUISE_S)
    }

    pub fn starts_near(&self, time_s: f64) -> bool {
        (self.start_s - time_s).abs() <= MAX_CRUISE_S
    }

    /// Whether `other` passes most of this route's fares at about the same time.
    pub fn duplicates(&self, other: &Self) -> bool {
        let is_shared = |stop: &&SentStop| {
            let time_s = self.start_s + f64::from(stop.time_s) - other.start_s;
            other.stops.iter().any(|theirs| {
                theirs.id == stop.id && (f64::from(theirs.time_s) - time_s).abs() <= SAME_TIME_S
            })
        };
        let taken = |stop: &SentStop| stop.taken;
        let shared: f32 = self.stops.iter().filter(is_shared).map(taken).sum();
        2.0 * shared > self.stops.iter().map(taken).sum()
    }

    fn is_valid(&self) -> bool {
        let is_chance = |value: f32| (0.0..=1.0).contains(&value);
        let is_valid = |stop: &SentStop| {
            stop.time_s.is_finite() && is_chance(stop.empty) && is_chance(stop.taken)
        };
        self.stops.len() <= MAX_STOPS && self.stops.iter().all(is_valid)
    }
}

/// Gives a cab a new route, or with none, says that it is forgotten. Replicas exchange these.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Change {
    pub cab: Arc<str>,
    /// Microseconds on the wall clock. Of two changes to one cab, the later holds.
    pub stamp: i64,
    pub route: Option<SentRoute>,
}

impl Change {
    /// Checks a change that came from the store, where anything may have been written.
    pub fn is_valid(&self) -> bool {
        self.cab.len() <= MAX_ID_BYTES && self.route.as_ref().is_none_or(SentRoute::is_valid)
    }

    fn made_s(&self) -> f64 {
        self.stamp as f64 / 1e6
    }

    /// A change expires by the wall clock, so that no request's `at` can end another's route.
    pub fn expires_s(&self) -> f64 {
        let lasts_s = self.route.as_ref().map_or(MAX_CRUISE_S, |route| {
            let ahead_s = (route.start_s - self.made_s()).clamp(0.0, MAX_CRUISE_S);
            ahead_s + route.lifetime_s()
        });
        self.made_s() + lasts_s
    }

    /// Whether it holds a route for the time at which it was asked, unlike a replay or a preview.
    pub fn is_live(&self) -> bool {
        let route = self.route.as_ref();
        route.is_some_and(|route| route.starts_near(self.made_s()))
    }

    /// Whether the two changes are about the same cruise, so that only the later one holds.
    pub fn is_same_cruise(&self, other: &Self) -> bool {
        match (&self.route, &other.route) {
            (Some(ours), Some(theirs)) => ours.starts_near(theirs.start_s),
            _ => true,
        }
    }
}
