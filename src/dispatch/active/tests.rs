//! Which routes are kept, on a clock that the tests set.

use super::change::{CabState, Change, SentRoute, SentStop};
use super::routes::ActiveRoutes;

const NOW: f64 = 1.7e9;
const NEXT_YEAR: f64 = NOW + 3.2e7;

fn route(start_s: f64, point: &str) -> CabState {
    let stops = vec![SentStop {
        id: point.into(),
        time_s: 100.0,
        empty: 1.0,
        taken: 0.5,
    }];
    CabState {
        route: Some(SentRoute {
            stops,
            ..SentRoute::new(start_s)
        }),
        ..CabState::default()
    }
}

/// Each route as its cab and first stop.
fn routes(active: &ActiveRoutes) -> Vec<String> {
    let changes = active.local_changes(0).map(|(_, change)| change);
    let name = |change: &Change| {
        Some(format!(
            "{} {}",
            change.cab,
            change.state.route.as_ref()?.stops[0].id
        ))
    };
    changes.filter_map(name).collect()
}

#[test]
fn a_far_off_route_neither_replaces_nor_crowds_out_a_present_one() {
    let mut active = ActiveRoutes::new(2);
    active.set("a", route(NOW, "old"), NOW);
    active.set("a", route(NOW + 60.0, "new"), NOW + 60.0);
    for year in 1..4 {
        active.set("a", route(NOW * f64::from(year + 1), "far"), NOW + 61.0);
    }
    assert_eq!(routes(&active), ["a new", "a far"]);
    active.set("b", route(NOW, "here"), NOW + 62.0);
    active.set("c", route(NEXT_YEAR, "far"), NOW + 63.0);
    active.forget("d", None, NOW + 63.0);
    assert_eq!(routes(&active), ["a new", "b here"]);
    active.set("e", route(NOW, "here"), NOW + 64.0);
    assert_eq!(routes(&active), ["b here", "e here"]);
}

#[test]
fn a_route_expires_by_the_wall_clock_once_it_has_faded() {
    let mut active = ActiveRoutes::new(9);
    active.set("now", route(NOW, "p"), NOW);
    active.set("replay", route(1e9, "p"), NOW);
    active.expire(NOW + 990.0);
    assert_eq!(active.count(), 2);
    active.expire(NOW + 1_010.0);
    assert_eq!(active.count(), 0);
}

#[test]
fn the_later_change_holds_in_whatever_order_they_come() {
    let change = |seconds: f64, state| Change {
        cab: "a".into(),
        stamp: ((NOW + seconds) * 1e6) as i64,
        state,
    };
    let given = change(0.0, route(NOW, "p"));
    let forgotten = change(1.0, CabState::default());
    for changes in [[&given, &forgotten, &given], [&forgotten, &given, &given]] {
        let mut active = ActiveRoutes::new(9);
        changes
            .into_iter()
            .for_each(|change| active.merge(change.clone(), NOW));
        assert_eq!(active.count(), 0);
    }
    // The replica that gave the route has a clock that is a minute ahead.
    let mut active = ActiveRoutes::new(9);
    active.merge(change(60.0, route(NOW, "p")), NOW);
    active.forget("a", None, NOW);
    assert_eq!(active.count(), 0);
}

#[test]
fn of_two_like_routes_planned_at_once_only_the_later_gives_way() {
    let mut active = ActiveRoutes::new(9);
    let seen = active.last_serial();
    let [a, b, c] = [("a", "p"), ("b", "p"), ("c", "q")]
        .map(|(cab, point)| active.set(cab, route(NOW, point), NOW));
    let gives_way =
        [("a", a), ("b", b), ("c", c)].map(|(cab, stamp)| active.is_duplicate(cab, stamp, seen));
    assert_eq!(gives_way, [false, true, false]);
    assert!(!active.is_duplicate("b", b, active.last_serial()));
}

/// During an upgrade, replicas of two releases read each other's entries.
#[test]
fn the_stream_of_release_2_is_read_and_would_be_written_the_same() {
    let stream = include_str!(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/tests/data/release-2/stream.tsv"
    ));
    let mut active = ActiveRoutes::new(9);
    let mut counts = Vec::new();
    for line in stream.lines() {
        let (_, json) = line.rsplit_once('\t').unwrap();
        let change: Change = serde_json::from_str(json).unwrap();
        assert!(change.is_valid(), "{json}");
        assert_eq!(serde_json::to_string(&change).unwrap(), json);
        let written_s = change.stamp as f64 / 1e6;
        active.merge(change, written_s);
        counts.push(active.count());
    }
    assert_eq!(counts, [1, 2, 1]);
}
