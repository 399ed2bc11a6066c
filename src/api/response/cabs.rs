//! The remembered cabs, for a dispatcher.

use std::sync::Arc;

use jiff::Timestamp;
use serde::Serialize;
use utoipa::ToSchema;

use super::action::ActionName;
use crate::dispatch::active::Change;

/// The cabs that have a route, in the order of their ids.
#[derive(Serialize, ToSchema)]
pub struct CabList<'a> {
    cabs: Vec<RememberedCab<'a>>,
}

#[derive(Serialize, ToSchema)]
struct RememberedCab<'a> {
    cab_id: &'a str,
    /// When it last asked.
    #[schema(value_type = String, format = DateTime)]
    asked_at: Timestamp,
    /// The time for which its route was planned. It differs where the request gave `at`.
    #[schema(value_type = String, format = DateTime)]
    planned_for: Timestamp,
    action: ActionName,
    /// With `queue`: the rank's id.
    #[serde(skip_serializing_if = "Option::is_none")]
    rank: Option<&'a str>,
    /// Absent for a route that an older replica gave.
    #[serde(skip_serializing_if = "Option::is_none")]
    expected: Option<ExpectedPlace>,
}

/// Where its route should have brought the cab by now. The cab has not reported this.
#[derive(Serialize, ToSchema)]
struct ExpectedPlace {
    lat: f64,
    lon: f64,
    /// Whether the cab should have reached the end of the route.
    at_end: bool,
}

impl<'a> CabList<'a> {
    /// Without `at`, each cab is taken to have driven since it asked.
    pub fn new(changes: &'a [Arc<Change>], at: Option<Timestamp>) -> Self {
        let unix_s = |time: Timestamp| time.as_duration().as_secs_f64();
        let time = |unix_s: f64| Timestamp::from_second(unix_s as i64).ok();
        let now_s = unix_s(Timestamp::now());
        let cab = |change: &'a Arc<Change>| {
            let route = change.state.route.as_ref()?;
            let elapsed_s = at.map_or(now_s - change.made_s(), |at| unix_s(at) - route.start_s);
            let expected = route.line.as_ref().and_then(|line| {
                let place = line.place_after(elapsed_s)?;
                Some(ExpectedPlace {
                    lat: place.lat(),
                    lon: place.lon(),
                    at_end: elapsed_s >= line.duration_s,
                })
            });
            Some(RememberedCab {
                cab_id: &change.cab,
                asked_at: time(change.made_s())?,
                planned_for: time(route.start_s)?,
                action: route.action.into(),
                rank: route.queue.as_ref().map(|queue| &*queue.rank),
                expected,
            })
        };
        let mut cabs: Vec<_> = changes.iter().filter_map(cab).collect();
        cabs.sort_unstable_by_key(|cab| cab.cab_id);
        Self { cabs }
    }
}
