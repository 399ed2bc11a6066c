//! Loads planners before requests need them: ahead of a swap, and ahead of the clock.

use std::time::Duration;

use jiff::{SignedDuration, Timestamp};

use crate::data::build_progress::BuildTracker;
use crate::data::cache::{PINNED_SETS, PlannerKey};
use crate::data::{LoadError, Snapshot};
use crate::dispatch::Objective;

/// A period that begins this soon is not left to the background.
const SOON: SignedDuration = SignedDuration::from_mins(1);
/// A planner that was asked for this recently is in use.
const RECENTLY: Duration = Duration::from_secs(60);

/// Builds the current period, and as much as fits of what else is in use or about to be.
/// Blocks, and uses the current rayon pool.
pub fn before_swap(
    new: &Snapshot,
    old: Option<&Snapshot>,
    now: Timestamp,
    tracker: &BuildTracker,
) -> Result<(), LoadError> {
    let plan = &new.slots().plan;
    for objective in old.iter().flat_map(|old| old.demand.objectives()) {
        new.demand.note_objective(objective);
    }
    let mut sets = new.catalog.upcoming_sets(now).take(PINNED_SETS);
    let mut keys = if plan.is_small {
        plan.all_keys()
    } else {
        keys_of(new, sets.next().map(|(set, _)| set))
    };
    plan.fits(plan.bytes(&keys))?;

    let soon = sets.filter(|&(_, start)| start.duration_since(now) <= SOON);
    let in_use = old.map(|old| in_use(old, new)).unwrap_or_default();
    let soon = keys_of(new, soon.map(|(set, _)| set));
    for key in soon.iter().chain(&in_use) {
        let before = plan.bytes(&keys);
        keys.push(*key);
        let bytes = plan.bytes(&keys);
        let is_allowed = soon.contains(key) || bytes <= plan.limit;
        if bytes == before || !is_allowed || plan.fits(bytes).is_err() {
            keys.pop();
        }
    }
    tracker.expect_planner_stages(plan.stages(&keys));
    (keys.into_iter()).try_for_each(|key| new.slots().load(key, &tracker.planners).map(drop))
}

/// Has the periods of `now` and after it loaded in the background, and kept. As far as the cache
/// allows, the present one also gets the tables of the objectives that nobody has asked for yet.
pub fn pin_upcoming(snapshot: &Snapshot, now: Timestamp) {
    let sets = snapshot.catalog.upcoming_sets(now).take(PINNED_SETS);
    let sets: Vec<_> = sets.map(|(set, _)| set).collect();
    let plan = &snapshot.slots().plan;
    let mut keys = keys_of(snapshot, sets.iter().copied());
    for &present in sets.iter().take(1) {
        for objective in Objective::ALL {
            keys.push(plan.key(present, objective));
            if plan.bytes(&keys) > plan.limit {
                keys.pop();
            }
        }
    }
    snapshot.loader.pin(&keys);
}

/// The planners of these sets of points, for the objectives that have been asked for.
fn keys_of(snapshot: &Snapshot, sets: impl IntoIterator<Item = usize>) -> Vec<PlannerKey> {
    let plan = &snapshot.slots().plan;
    let of_set =
        |set| (snapshot.demand.objectives()).map(move |objective| plan.key(set, objective));
    let mut keys: Vec<_> = sets.into_iter().flat_map(of_set).collect();
    keys.dedup();
    keys
}

/// The planners that `new` must have to go on with the requests that `old` gets. Periods are matched by name.
fn in_use(old: &Snapshot, new: &Snapshot) -> Vec<PlannerKey> {
    let mut keys = Vec::new();
    for period in 0..old.catalog.periods.len() {
        let name = old.catalog.period_name(period);
        let mut periods = 0..new.catalog.periods.len();
        let Some(same) = periods.find(|&other| new.catalog.period_name(other) == name) else {
            continue;
        };
        let objectives = old.demand.objectives().filter(|&objective| {
            let key = old.key(period, objective);
            old.slots().get(key).is_some() && old.slots().was_used_within(key.slot, RECENTLY)
        });
        keys.extend(objectives.map(|objective| new.key(same, objective)));
    }
    keys
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::Sources;
    use crate::data::{Contents, Dataset};

    fn loaded(snapshot: &Snapshot) -> Vec<usize> {
        while snapshot.loader.is_busy() {
            std::thread::sleep(Duration::from_millis(5));
        }
        let key = |period| snapshot.key(period, Objective::Distance);
        Vec::from_iter((0..24).filter(|&period| snapshot.slots().get(key(period)).is_some()))
    }

    #[tokio::test]
    async fn a_build_on_streets_reports_its_map_and_ends_at_the_whole() {
        let town = |file| Some(format!("{}/config/town/{file}", env!("CARGO_MANIFEST_DIR")));
        let sources = Sources::new(None, |key| match key.name {
            "points" => town("points.csv"),
            "streets" => town("town.osm"),
            "max_distance_limit_m" | "max_time_limit_s" => Some("100".to_owned()),
            _ => None,
        });
        let tracker = BuildTracker::start();
        assert_eq!((tracker.stage(), tracker.fraction()), ("reading", 0.0));
        let (contents, _) = Contents::read(&sources, 0, &tracker.streets);
        assert_eq!((tracker.stage(), tracker.fraction()), ("placing", 0.5));
        let dataset = Dataset::complete(contents.unwrap()).await.unwrap();
        let snapshot = Snapshot::new(dataset).unwrap();
        before_swap(&snapshot, None, Timestamp::now(), &tracker).unwrap();
        assert!(
            (0.9..=1.0).contains(&tracker.fraction()),
            "{}",
            tracker.fraction()
        );

        tracker.cancel();
        assert!(Contents::read(&sources, 0, &tracker.streets).0.is_err());
    }

    #[tokio::test]
    async fn the_next_period_is_loaded_before_its_time() {
        let config = concat!(
            env!("CARGO_MANIFEST_DIR"),
            "/config/sf-whole-day/hailway.toml"
        );
        let sources = Sources::new(Some(config.into()), |key| match key.name {
            "period_cache_mb" => Some("0".to_owned()),
            "max_distance_limit_m" | "max_time_limit_s" => Some("100".to_owned()),
            _ => None,
        });
        let at = |time: &str| format!("2025-06-02T{time}-07:00").parse().unwrap();
        let start = async |time| {
            let snapshot = Snapshot::new(Dataset::load(&sources).await.unwrap()).unwrap();
            before_swap(&snapshot, None, at(time), &BuildTracker::start()).unwrap();
            snapshot
        };
        assert_eq!(loaded(&start("22:59:30").await), [22, 23]);
        let snapshot = start("22:30:00").await;
        assert_eq!(loaded(&snapshot), [22]);
        pin_upcoming(&snapshot, at("22:30:01"));
        assert_eq!(loaded(&snapshot), [22, 23]);
        pin_upcoming(&snapshot, at("23:00:01"));
        assert_eq!(loaded(&snapshot), [0, 23]);
    }
}
