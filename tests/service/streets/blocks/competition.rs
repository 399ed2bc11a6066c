//! How cabs count against each other, and against themselves when they ask again.

use super::*;

#[test]
fn routes_of_both_searches_count_against_each_other_at_the_time_of_passing() {
    let town = MinedTown::new();
    let service = town.serve(&[]);
    let exact = ask(&service, &format!("{DOWNTOWN}&max_stops=3"));
    let stop = ids(&exact)[0];
    let passed_s = (number(&exact["route"][0]["cumulative_m"]) / SPEED_M_S) as i64;
    let untouched = chance_at(&service, stop, passed_s);
    cruise(&service, "exact", 0, &format!("{DOWNTOWN}&max_stops=3"));
    assert!(chance_at(&service, stop, passed_s + 5) < 0.2 * untouched);
    assert_eq!(chance_at(&service, stop, passed_s + 3_000), untouched);
    forget(&service, &format!("exact?at={}", time(0)));
    assert_eq!(chance_at(&service, stop, passed_s), untouched);

    let standing = format!("from={stop}&max_stops=1&max_distance_m=1");
    cruise(&service, "on-blocks", 0, &format!("from={stop}"));
    let lowered = cruise(&service, "exact", 0, &standing);
    assert!(number(&lowered["pickup_probability"]) < 0.8 * untouched && lowered["optimal"] == true);
}

#[test]
fn passes_already_made_still_count_after_a_delete_and_the_rest_do_not() {
    let town = MinedTown::new();
    for tells_the_time in [true, false] {
        let service = town.serve(&[]);
        let route = cruise(&service, "a", 0, DOWNTOWN);
        forget(&service, &format!("a?at={}", time(0)));
        let behind = *ids(&route)
            .iter()
            .rfind(|id| !ids_beyond(&route, 190).contains(id))
            .unwrap();
        let ahead = ids_beyond(&route, 210)[0];
        let [behind_alone, ahead_alone] = [behind, ahead].map(|id| chance_at(&service, id, 200));

        assert_eq!(cruise(&service, "a", 0, DOWNTOWN), route);
        if tells_the_time {
            forget(&service, &format!("a?at={}", time(200)));
        } else {
            // In a replay, the latest request shows what time it is.
            cruise(&service, "far-away", 200, &at((0.0, 0.0)));
            forget(&service, "a");
            forget(&service, "far-away");
        }
        assert_eq!(service.status()["cabs"]["remembered"], 0);
        assert!(chance_at(&service, behind, 200) < 0.8 * behind_alone);
        assert_eq!(chance_at(&service, ahead, 200), ahead_alone);
    }
}

#[test]
fn a_silent_cab_is_taken_to_be_still_empty_only_in_a_fleet_that_reports_its_fares() {
    let town = MinedTown::new();
    let chance_behind = |reports_fares: bool| {
        let service = town.serve(&[]);
        let route = cruise(&service, "a", 0, DOWNTOWN);
        if reports_fares {
            forget(&service, "another");
        }
        let stop = &route["route"][20];
        let passed_s = (number(&stop["cumulative_m"]) / SPEED_M_S) as i64;
        chance_at(&service, stop["id"].as_str().unwrap(), passed_s + 10)
    };
    assert!(chance_behind(true) < 0.5 * chance_behind(false));
}

#[test]
fn a_cab_that_asks_every_minute_keeps_its_next_turn_and_does_not_go_round_in_circles() {
    let town = MinedTown::new();
    let service = town.serve(&[]);
    let mut route = cruise(&service, "a", 0, DOWNTOWN);
    let mut passed: Vec<(String, i64)> = Vec::new();
    let mut turns_kept = 0;
    for minute in 1..40 {
        let behind = ids(&route)
            .into_iter()
            .filter(|id| !ids_beyond(&route, 60).contains(id));
        passed.extend(behind.map(|id| (id.to_owned(), minute)));
        // A cab just ahead takes every chance on this route, so that another would be far better.
        cruise(&service, "rival", minute * 60, &place_on(&route, 70));
        let next = cruise(&service, "a", minute * 60, &place_on(&route, 60));
        forget(&service, &format!("rival?at={}", time(minute * 60)));

        let mut reached_m = -60.0 * SPEED_M_S;
        for step in list(&route["directions"]) {
            if (1.0..200.0).contains(&reached_m)
                && ["left", "right"].contains(&step["turn"].as_str().unwrap())
            {
                let is_same = |other: &Value| {
                    other["turn"] == step["turn"] && lines::position(other) == lines::position(step)
                };
                assert!(
                    list(&next["directions"])[..3].iter().any(is_same),
                    "{route}\n{next}"
                );
                turns_kept += 1;
                break;
            }
            reached_m += number(&step["distance_m"]);
        }
        route = next;
    }
    assert!(
        turns_kept > 5 && passed.len() > 30,
        "{turns_kept} {passed:?}"
    );
    for (id, minute) in &passed {
        let soon_after =
            |(other, then): &&(String, i64)| other == id && (0..10).contains(&(then - minute));
        assert!(
            passed.iter().filter(soon_after).count() < 3,
            "{id} in {passed:?}"
        );
    }
}

#[test]
fn a_fleet_call_spreads_its_cabs_over_the_blocks_whichever_search_each_needs() {
    let town = MinedTown::new();
    let service = town.serve(&[]);
    let cab = |id: usize| {
        json!({"id": id, "lat": 36.0094, "lon": -39.9895, "heading": 90, "geometry": true,
               "directions": true, "max_stops": (id == 2).then_some(2)})
    };
    let call = |count: usize, cruising: Value, remember: bool| {
        let cabs: Vec<_> = (0..count).map(cab).collect();
        let body = json!({"cabs": cabs, "at": time(0), "cruising": cruising, "remember": remember});
        service.post("/recommend/fleet", &body).ok()
    };
    let fleet = call(6, json!([]), false);
    let cabs = list(&fleet["cabs"]);
    cabs.iter()
        .for_each(|cab| assert_fields_hold(cab, "m", 10_000.0));
    assert_eq!(BTreeSet::from_iter(cabs.iter().map(ids)).len(), 6);
    assert_eq!(ids(&cabs[2]).len(), 2);
    let total_m = cabs.iter().map(|cab| number(&cab["ptd_m"])).sum();
    assert_within(number(&fleet["total_ptd_m"]), total_m, 0.05);
    assert!(
        total_m < 0.9 * number(&fleet["independent_ptd_m"]),
        "{fleet}"
    );

    let first_cost = |answer: Value| number(&answer["cabs"][0]["ptd_m"]);
    let alone_m = number(&cabs[0]["ptd_m"]);
    assert!(first_cost(call(1, json!([ids(&cabs[0])]), false)) > alone_m);
    assert_eq!(first_cost(call(1, json!([]), true)), alone_m);
    assert!(number(&cruise(&service, "other", 0, DOWNTOWN)["ptd_m"]) > alone_m);
    assert_eq!(service.status()["cabs"]["remembered"], 2);
}
