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
    active.set("a", route(NOW, "old"), NOW, NOW);
    active.set("a", route(NOW + 60.0, "new"), NOW + 60.0, NOW + 60.0);
    for year in 1..4 {
        active.set(
            "a",
            route(NOW * f64::from(year + 1), "far"),
            NOW + 61.0,
            NOW + 61.0,
        );
    }
    assert_eq!(routes(&active), ["a new", "a far"]);
    active.set("b", route(NOW, "here"), NOW + 62.0, NOW + 62.0);
    active.set("c", route(NEXT_YEAR, "far"), NOW + 63.0, NOW + 63.0);
    active.forget("d", None, NOW + 63.0, NOW + 63.0);
    assert_eq!(routes(&active), ["a new", "b here"]);
    active.set("e", route(NOW, "here"), NOW + 64.0, NOW + 64.0);
    assert_eq!(routes(&active), ["b here", "e here"]);
}

#[test]
fn a_route_expires_by_the_wall_clock_once_it_has_faded() {
    let mut active = ActiveRoutes::new(9);
    active.set("now", route(NOW, "p"), NOW, NOW);
    active.set("replay", route(1e9, "p"), NOW, NOW);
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
        made_us: None,
        forgotten_us: None,
        state,
    };
    let given = change(0.0, route(NOW, "p"));
    let forgotten = change(1.0, CabState::default());
    for changes in [[&given, &forgotten, &given], [&forgotten, &given, &given]] {
        let mut active = ActiveRoutes::new(9);
        for change in changes {
            active.merge(change.clone(), NOW);
        }
        assert_eq!(active.count(), 0);
    }
    // The replica that gave the route has a clock that is a minute ahead.
    let mut active = ActiveRoutes::new(9);
    active.merge(change(60.0, route(NOW, "p")), NOW);
    active.forget("a", None, NOW, NOW);
    assert_eq!(active.count(), 0);
}

#[test]
fn of_two_like_routes_planned_at_once_only_the_later_gives_way() {
    let mut active = ActiveRoutes::new(9);
    let seen = active.last_serial();
    // The requests arrived in the opposite order.
    let [a, b, c] = [("a", "p", 1.0), ("b", "p", 2.0), ("c", "q", 3.0)].map(|(cab, point, s)| {
        active
            .set(cab, route(NOW, point), NOW - s, NOW + s)
            .unwrap()
    });
    let gives_way = [a, b, c].map(|own| active.is_duplicate(own, seen));
    assert_eq!(gives_way, [false, true, false]);
    assert!(!active.is_duplicate(b, active.last_serial()));
    active.set("b", route(NOW, "retry"), NOW - 2.0, NOW + 4.0);
    assert_eq!(routes(&active), ["a p", "c q", "b retry"]);
}

#[test]
fn no_other_time_replaces_a_live_route() {
    for offset_s in [
        -7_200.0, -3_605.0, -3_000.0, -400.0, 400.0, 3_000.0, 3_605.0,
    ] {
        let mut active = ActiveRoutes::new(9);
        active.set("a", route(NOW, "live"), NOW, NOW);
        for now_s in [NOW + 10.0, NOW + 11.0] {
            active.set("a", route(now_s + offset_s, "other"), now_s, now_s);
        }
        assert_eq!(routes(&active), ["a live", "a other"], "{offset_s}");
    }
}

/// Every three requests for one cab end in every order, on one replica or each on its own.
#[test]
fn changes_hold_in_the_order_in_which_their_requests_arrived() {
    let starts = [None, Some(NOW), Some(NEXT_YEAR)];
    for case in 0..27 {
        let requests = [case % 3, case / 3 % 3, case / 9].map(|kind| starts[kind]);
        let finish = |active: &mut ActiveRoutes, index: usize, now_s: f64| {
            let state = requests[index].map(|start_s| route(start_s, &index.to_string()));
            active.set("a", state.unwrap_or_default(), NOW + index as f64, now_s);
        };
        let live_route = |active: &ActiveRoutes| active.change_near("a", NOW)?.state.route.clone();
        let mut in_turn = ActiveRoutes::new(9);
        (0..3).for_each(|index| finish(&mut in_turn, index, NOW + index as f64));

        for order in [[0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
            let mut alone = ActiveRoutes::new(9);
            let mut reader = ActiveRoutes::new(9);
            for (turn, index) in order.into_iter().enumerate() {
                let now_s = NOW + 10.0 + turn as f64;
                finish(&mut alone, index, now_s);
                let mut replica = ActiveRoutes::new(9);
                finish(&mut replica, index, now_s);
                reader.merge(replica.local_changes(0).next().unwrap().1.clone(), now_s);
            }
            for active in [&alone, &reader] {
                assert_eq!(
                    live_route(active),
                    live_route(&in_turn),
                    "{requests:?} {order:?}"
                );
                assert_eq!(active.count(), in_turn.count(), "{requests:?} {order:?}");
            }
        }
    }
}

#[test]
fn a_full_memory_still_notes_that_an_unknown_cab_is_forgotten() {
    let mut active = ActiveRoutes::new(1);
    active.set("a", route(NOW, "p"), NOW, NOW);
    active.forget("b", None, NOW + 3.0, NOW + 3.0);
    active.set("c", route(NOW, "p"), NOW + 1.0, NOW + 4.0);
    assert_eq!(active.set("b", route(NOW, "p"), NOW + 2.0, NOW + 5.0), None);
    assert_eq!(routes(&active), ["c p"]);
    active.forget("d", None, NOW + 6.0, NOW + 6.0);
    assert_eq!(active.forgotten, 1);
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
