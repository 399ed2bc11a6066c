//! Loads planners before requests need them: ahead of a swap, and ahead of the clock.

use std::time::Duration;

use jiff::{SignedDuration, Timestamp};

use crate::service::data::build_progress::BuildTracker;
use crate::service::data::error::LoadError;
use crate::service::data::memory::{Need, PINNED_AREAS};
use crate::service::data::snapshot::Snapshot;

/// A period that begins this soon is not left to the background.
const SOON: SignedDuration = SignedDuration::from_mins(1);
/// A planner that was asked for this lately is in use.
const LATELY: Duration = Duration::from_secs(60);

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
    let mut areas = new.catalog.upcoming_areas(now).take(PINNED_AREAS);
    let mut needs = match plan.is_small {
        true => plan.everything(),
        false => needs_of(new, areas.next().map(|it| it.0)),
    };
    plan.fits(plan.bytes(&needs), 0)?;

    let soon = areas.filter(|&(_, start)| start.duration_since(now) <= SOON);
    let in_use = old.map(|old| in_use(old, new)).unwrap_or_default();
    let soon = needs_of(new, soon.map(|it| it.0));
    for need in soon.iter().chain(&in_use) {
        let before = plan.bytes(&needs);
        needs.push(*need);
        let bytes = plan.bytes(&needs);
        let is_allowed = soon.contains(need) || bytes <= plan.limit;
        if bytes == before || !is_allowed || plan.fits(bytes, 0).is_err() {
            needs.pop();
        }
    }
    tracker.expect_steps(needs.len());
    (needs.into_iter()).try_for_each(|need| new.slots().load(need, tracker).map(drop))
}

/// Has the periods of `now` and after it loaded in the background, and kept.
pub fn pin_upcoming(snapshot: &Snapshot, now: Timestamp) {
    let areas = snapshot.catalog.upcoming_areas(now).take(PINNED_AREAS);
    snapshot
        .loader
        .pin(&needs_of(snapshot, areas.map(|it| it.0)));
}

/// For the objectives that have been asked for.
fn needs_of(snapshot: &Snapshot, areas: impl IntoIterator<Item = usize>) -> Vec<Need> {
    let plan = &snapshot.slots().plan;
    let of_area = |area| (snapshot.demand.objectives()).map(move |it| plan.need(area, it));
    let mut needs: Vec<_> = areas.into_iter().flat_map(of_area).collect();
    needs.dedup();
    needs
}

/// What `new` needs to go on with the requests that `old` gets. Periods are matched by name.
fn in_use(old: &Snapshot, new: &Snapshot) -> Vec<Need> {
    let mut needs = Vec::new();
    for period in 0..old.catalog.periods.len() {
        let mut periods = 0..new.catalog.periods.len();
        let Some(same) = periods.find(|&it| new.period_name(it) == old.period_name(period)) else {
            continue;
        };
        let objectives = old.demand.objectives().filter(|&objective| {
            let need = old.need(period, objective);
            old.slots().get(need).is_some() && old.slots().was_used_within(need.slot, LATELY)
        });
        needs.extend(objectives.map(|objective| new.need(same, objective)));
    }
    needs
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::Sources;
    use crate::service::data::dataset::Dataset;
    use crate::service::request::objective::Objective;

    fn loaded(snapshot: &Snapshot) -> Vec<usize> {
        while snapshot.loader.is_busy() {
            std::thread::sleep(Duration::from_millis(5));
        }
        let need = |period| snapshot.need(period, Objective::Distance);
        Vec::from_iter((0..24).filter(|&period| snapshot.slots().get(need(period)).is_some()))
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
