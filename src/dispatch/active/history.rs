//! What a cab has driven, as far as its requests show.
//!
//! When a cab asks again or takes a fare, the rest of its route is dropped. The part behind it still
//! counts, since the passengers there are gone, and since the cab should not be sent round again.

use super::change::{CabState, History, MAX_PATH_EDGES, MAX_STOPS, SentRoute};
use crate::cruise::EdgeKey;
use crate::engine::CRUISE_S;
use crate::geo::great_circle::Position;

/// A street is avoided for this long after the cab has driven it.
const AVOID_S: f64 = 600.0;
/// A stop counts as passed once it is this far behind, so that one at the cab's own place does not.
const PASSED_S: f64 = 1.0;

/// On a rough line, a stop that is no further ahead than this has been reached.
const REACHED_S: f64 = 8.0;

/// Where a cab is on the route that it was given.
#[derive(Clone, Copy)]
pub struct PlaceOnRoute {
    /// An index into the route's path.
    pub step: usize,
    /// The time that the route allowed for getting there.
    pub planned_s: f64,
}

impl SentRoute {
    /// Finds a cab on the route. Each of its possible `places` is an edge, with the seconds that it
    /// takes to leave that. Where the route passes twice, the time decides.
    pub fn locate(&self, places: &[(EdgeKey, f64)], now_s: f64) -> Option<PlaceOnRoute> {
        let on_route = self
            .path
            .iter()
            .enumerate()
            .filter_map(|(step, &(key, left_s))| {
                let (_, to_leave_s) = places.iter().find(|(place, _)| *place == key)?;
                let planned_s = f64::from(left_s) - to_leave_s;
                Some(PlaceOnRoute { step, planned_s })
            });
        let lateness = |place: &PlaceOnRoute| (now_s - self.start_s - place.planned_s).abs();
        on_route.min_by(|a, b| lateness(a).total_cmp(&lateness(b)))
    }
}

impl CabState {
    /// Returns what the cab has driven by `now_s`. Unless its `place` on the route is known, it is
    /// taken to have kept to the route and its times.
    pub fn history_at(&self, now_s: f64, place: Option<PlaceOnRoute>) -> History {
        let mut history = self.history.clone();
        // A route without a path was planned on points alone, and ends without a trace.
        if let Some(route) = self.route.as_ref().filter(|route| !route.path.is_empty()) {
            let elapsed_s = (now_s - route.start_s).max(0.0);
            let reached_s = place.map_or(elapsed_s, |place| place.planned_s);
            let time_of = |planned_s: f32| {
                let planned_s = f64::from(planned_s);
                let time_s = route.start_s + planned_s / reached_s.max(PASSED_S) * elapsed_s;
                (planned_s < reached_s - PASSED_S).then_some(time_s.floor() as i64)
            };
            let stops = route.stops.iter();
            (history.passes)
                .extend(stops.map_while(|stop| Some((stop.id.clone(), time_of(stop.time_s)?))));
            let path = route.path.iter();
            (history.edges).extend(path.map_while(|&(key, left_s)| Some((key, time_of(left_s)?))));
        }
        keep_latest(&mut history.passes, now_s, CRUISE_S, MAX_STOPS);
        keep_latest(&mut history.edges, now_s, AVOID_S, MAX_PATH_EDGES);
        history
    }

    /// Like [`Self::history_at`] for a route on points alone, on which a cab is found by its line.
    pub fn history_on_points(&self, now_s: f64, position: Position) -> History {
        let mut history = self.history.clone();
        if let Some(route) = &self.route {
            let line = route.line.as_ref();
            let reached_s = line.and_then(|line| line.time_to(position, now_s - route.start_s));
            // A cab that has not set off has passed nothing, unless it is at the end already.
            let has_begun = |&reached_s: &f64| {
                reached_s > REACHED_S
                    || line.is_some_and(|line| line.duration_s <= reached_s + REACHED_S)
            };
            let passed_s = reached_s
                .filter(has_begun)
                .map_or(-1.0, |reached_s| reached_s + REACHED_S);
            let passed = route
                .stops
                .iter()
                .take_while(|stop| f64::from(stop.time_s) <= passed_s);
            (history.passes).extend(passed.map(|stop| (stop.id.clone(), now_s.floor() as i64)));
        }
        keep_latest(&mut history.passes, now_s, AVOID_S, MAX_STOPS);
        history
    }
}

fn keep_latest<T>(events: &mut Vec<(T, i64)>, now_s: f64, max_age_s: f64, max_count: usize) {
    events.retain(|&(_, time_s)| (0.0..=max_age_s).contains(&(now_s - time_s as f64)));
    events.drain(..events.len().saturating_sub(max_count));
    events.shrink_to_fit();
}
