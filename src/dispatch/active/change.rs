//! What is kept of a cab, in the form that replicas exchange.
//!
//! Replicas of the release before skip the optional fields, and refuse more than 100 stops.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::line::SentLine;
use crate::cruise::{EdgeKey, SiteKey, TimedPass, site_key};
use crate::engine::CRUISE_S;

pub const MAX_STOPS: usize = 100;
pub const MAX_PATH_EDGES: usize = 400;
const MAX_ID_BYTES: usize = 256;
/// A stop is not worth keeping if the cab is less likely than this to reach it empty.
const MIN_EMPTY: f64 = 0.01;
/// Two times that are further apart than this belong to different cruises.
pub const MAX_CRUISE_S: f64 = 3_600.0;
/// A route is live if it starts within this time of when it was asked for.
const LIVE_S: f64 = 300.0;
/// Two cabs that reach a stop within this time of each other compete for the same passengers.
const SAME_TIME_S: f64 = 60.0;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct SentRoute {
    /// The request's `at`, in seconds since 1970.
    pub start_s: f64,
    pub stops: Vec<SentStop>,
    /// Each edge, with the seconds until the cab leaves it. Empty unless all blocks are known.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub path: Vec<(EdgeKey, f32)>,
    #[serde(default, skip_serializing_if = "Action::is_cruise")]
    pub action: Action,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub queue: Option<QueuePlace>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub line: Option<SentLine>,
}

/// What a cab was sent to do.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Action {
    Queue,
    Return,
    /// An action of a later release is read as this one.
    #[default]
    #[serde(other)]
    Cruise,
}

impl Action {
    fn is_cruise(&self) -> bool {
        *self == Self::Cruise
    }
}

/// A cab's place in the queue at a rank.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct QueuePlace {
    pub rank: Arc<str>,
    /// When the cab joins the queue, in seconds since 1970.
    pub joins_s: f64,
    /// The whole wait that it was told to expect.
    pub wait_s: f64,
}

impl QueuePlace {
    /// The key under which a rank's queue is among the passes. No site's id holds a line break.
    pub fn key(rank: &str) -> SiteKey {
        site_key(&format!("\nqueue {rank}"))
    }

    /// The place as a pass at the time of joining, whose `elapsed_s` is the wait.
    fn timed_pass(&self, route: u64) -> (SiteKey, TimedPass) {
        let pass = TimedPass {
            time_s: self.joins_s,
            route,
            elapsed_s: self.wait_s as f32,
            empty: 1.0,
            taken: 1.0,
        };
        (Self::key(&self.rank), pass)
    }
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
    pub fn new(start_s: f64) -> Self {
        Self {
            start_s,
            stops: Vec::new(),
            path: Vec::new(),
            action: Action::Cruise,
            queue: None,
            line: None,
        }
    }

    /// Adds the next stop, unless it is too far on to matter. The figures are those of [`SentStop`].
    pub fn add_stop(&mut self, id: &str, time_s: f64, empty: f64, taken: f64) {
        if empty >= MIN_EMPTY && self.stops.len() < MAX_STOPS {
            self.stops.push(SentStop {
                id: id.into(),
                time_s: time_s as f32,
                empty: empty as f32,
                taken: taken as f32,
            });
        }
    }

    pub fn add_edge(&mut self, key: EdgeKey, left_s: f64) {
        if self.path.len() < MAX_PATH_EDGES {
            self.path.push((key, left_s as f32));
        }
    }

    /// The passes for an index, under the number of a `route`.
    pub fn timed_passes(&self, route: u64) -> impl Iterator<Item = (SiteKey, TimedPass)> {
        let passes = self.stops.iter().map(move |stop| {
            let pass = TimedPass {
                time_s: self.start_s + f64::from(stop.time_s),
                route,
                elapsed_s: stop.time_s,
                empty: stop.empty,
                taken: stop.taken,
            };
            (site_key(&stop.id), pass)
        });
        passes.chain(self.queue.as_ref().map(|queue| queue.timed_pass(route)))
    }

    /// How long after its start the route may still lower a chance.
    pub fn lifetime_s(&self) -> f64 {
        let driven_s = self.stops.last().map_or(0.0, |stop| f64::from(stop.time_s));
        let wait_s = self.queue.as_ref().map_or(0.0, |queue| queue.wait_s);
        (driven_s + wait_s + CRUISE_S).min(MAX_CRUISE_S)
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
        self.stops.len() <= MAX_STOPS
            && self.stops.iter().all(is_valid)
            && (self.queue.as_ref())
                .is_none_or(|queue| queue.rank.len() <= MAX_ID_BYTES && queue.wait_s >= 0.0)
            && self.line.as_ref().is_none_or(SentLine::is_valid)
            && self.path.len() <= MAX_PATH_EDGES
            && self.path.iter().all(|(_, left_s)| left_s.is_finite())
    }
}

/// What a cab drove before its present route. Times are in seconds since 1970, the oldest first.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct History {
    /// The id of each stop that it passed.
    pub passes: Vec<(Arc<str>, i64)>,
    pub edges: Vec<(EdgeKey, i64)>,
}

impl History {
    fn is_empty(&self) -> bool {
        self.passes.is_empty() && self.edges.is_empty()
    }

    /// The passes for an index, under the number of a `route`.
    pub fn timed_passes(&self, route: u64) -> impl Iterator<Item = (SiteKey, TimedPass)> {
        self.passes.iter().map(move |(id, time_s)| {
            let pass = TimedPass {
                time_s: *time_s as f64,
                route,
                elapsed_s: 0.0,
                empty: 1.0,
                taken: 0.0,
            };
            (site_key(id), pass)
        })
    }
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct CabState {
    /// `None` for a cab that has been forgotten.
    pub route: Option<SentRoute>,
    #[serde(default, skip_serializing_if = "History::is_empty")]
    pub history: History,
}

/// Kinds of change, with the one that matters least first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Forgotten,
    /// A route of a replay or a preview.
    OtherTime,
    /// A route for the time at which it was asked.
    Live,
}

/// Gives a cab a new route, or with none, says that it is forgotten. Replicas exchange these.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Change {
    pub cab: Arc<str>,
    /// When its request arrived, in microseconds since 1970. Of two changes, the later holds.
    pub stamp: i64,
    /// When it was made, after any search. The release before has only the stamp.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub made_us: Option<i64>,
    /// The stamp of the last change that forgot the cab, for replicas that never see that change.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub forgotten_us: Option<i64>,
    #[serde(flatten)]
    pub state: CabState,
}

impl Change {
    /// Checks a change that came from the store, where anything may have been written.
    pub fn is_valid(&self) -> bool {
        self.cab.len() <= MAX_ID_BYTES
            && self.state.history.passes.len() <= MAX_STOPS
            && self.state.history.edges.len() <= MAX_PATH_EDGES
            && self.state.route.as_ref().is_none_or(SentRoute::is_valid)
    }

    /// The passes made and planned, for an index, under the change's `serial`.
    pub fn timed_passes(&self, serial: u64) -> impl Iterator<Item = (SiteKey, TimedPass)> {
        let planned = self
            .state
            .route
            .iter()
            .flat_map(move |route| route.timed_passes(serial));
        self.state.history.timed_passes(serial).chain(planned)
    }

    pub fn made_s(&self) -> f64 {
        self.made_us.unwrap_or(self.stamp) as f64 / 1e6
    }

    /// A change expires by the wall clock, so that no request's `at` can end another's route.
    pub fn expires_s(&self) -> f64 {
        let lasts_s = self.state.route.as_ref().map_or(MAX_CRUISE_S, |route| {
            let ahead_s = (route.start_s - self.made_s()).clamp(0.0, MAX_CRUISE_S);
            ahead_s + route.lifetime_s()
        });
        self.made_s() + lasts_s
    }

    pub fn kind(&self) -> Kind {
        match &self.state.route {
            None => Kind::Forgotten,
            Some(route) if (route.start_s - self.made_s()).abs() <= LIVE_S => Kind::Live,
            Some(_) => Kind::OtherTime,
        }
    }

    pub fn is_live(&self) -> bool {
        self.kind() == Kind::Live
    }

    /// The stamp up to which all of the cab's changes are known to be void.
    pub fn forgotten_until(&self) -> Option<i64> {
        match self.kind() {
            Kind::Forgotten => Some(self.stamp),
            _ => self.forgotten_us,
        }
    }

    /// Whether this change voids `other`, of the same cab. Only a live route replaces a live one.
    pub fn supersedes(&self, other: &Self) -> bool {
        if (self.stamp, self.made_us) < (other.stamp, other.made_us) {
            return false;
        }
        let routes = self.state.route.as_ref().zip(other.state.route.as_ref());
        self.forgotten_until() >= Some(other.stamp)
            || match other.kind() {
                Kind::Live | Kind::Forgotten => self.is_live(),
                Kind::OtherTime => {
                    routes.is_some_and(|(ours, theirs)| ours.starts_near(theirs.start_s))
                }
            }
    }
}
