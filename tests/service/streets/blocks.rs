//! Cabs with an id, planned over all blocks of the mined town.

use std::collections::BTreeSet;
use std::fs;

use jiff::{SignedDuration, Timestamp};
use reqwest::Method;
use serde_json::{Value, json};

use super::network::Network;
use super::*;

pub const DOWNTOWN: &str = "lat=36.0094&lon=-39.9895&heading=90";
const DRIVING: &str = "geometry=true&directions=true";
const SPEED_M_S: f64 = 5.0;

/// The town, mined to ten points, so that most of a route's stops are other blocks.
pub struct MinedTown(Folder);

impl MinedTown {
    pub fn new() -> Self {
        let folder = Folder::new();
        let traces = project_file("config/town/traces.csv.gz");
        let map = project_file("config/town/town.osm");
        let out = folder.path("city");
        run(&[
            "mine",
            &traces,
            "--streets",
            &map,
            "--count",
            "10",
            "--out",
            &out,
        ])
        .output();
        Self(folder)
    }

    pub fn serve(&self, flags: &[&str]) -> Service {
        let config = self.0.path("city/hailway.toml");
        Service::start(&[&["--config", &config, "--speed-kmh", "18"], flags].concat())
    }

    fn edit_table(&self, edit: impl Fn(usize, Vec<&str>) -> String) {
        let table = fs::read_to_string(self.0.path("city/street-fares.csv")).unwrap();
        let rows = table.lines().enumerate();
        let rows = rows.map(|(index, row)| edit(index, row.split(',').collect()) + "\n");
        self.0
            .write("city/street-fares.csv", rows.collect::<String>());
    }
}

fn time(seconds: i64) -> Timestamp {
    "2024-06-10T17:00:00Z".parse::<Timestamp>().unwrap() + SignedDuration::from_secs(seconds)
}

#[track_caller]
pub fn cruise(service: &Service, cab: &str, seconds: i64, more: &str) -> Value {
    ask(
        service,
        &format!("cab_id={cab}&at={}&{DRIVING}&{more}", time(seconds)),
    )
}

/// The fields for a cab that has driven along a route for so long.
fn place_on(route: &Value, seconds: i64) -> String {
    let mut left_m = seconds as f64 * SPEED_M_S;
    for piece in lines::of_polyline(route).windows(2) {
        let share = left_m / lines::length_m(piece);
        left_m -= lines::length_m(piece);
        if share < 1.0 {
            let (from_lat, from_lon) = piece[0];
            let (to_lat, to_lon) = piece[1];
            let north = to_lat - from_lat;
            let east = to_lon - from_lon;
            let lat = from_lat + north * share;
            let lon = from_lon + east * share;
            let heading = (east * lat.to_radians().cos()).atan2(north).to_degrees();
            return format!(
                "lat={lat:.7}&lon={lon:.7}&heading={:.0}",
                heading.rem_euclid(360.0)
            );
        }
    }
    panic!("the route ends sooner: {route}");
}

/// Has a cab that got its route at the start ask again from where it is after so long.
pub fn ask_further_on(service: &Service, cab: &str, route: &Value, seconds: i64) -> Value {
    cruise(service, cab, seconds, &place_on(route, seconds))
}

pub fn ids_beyond(route: &Value, seconds: i64) -> Vec<&str> {
    let is_ahead = |stop: &&Value| number(&stop["cumulative_m"]) > seconds as f64 * SPEED_M_S;
    let ahead = list(&route["route"]).iter().filter(is_ahead);
    ahead.map(|stop| stop["id"].as_str().unwrap()).collect()
}

/// The chance for a cab that stands at a stop at that time. It leaves no trace behind.
pub fn chance_at(service: &Service, stop: &str, seconds: i64) -> f64 {
    let answer = cruise(
        service,
        "probe",
        seconds,
        &format!("from={stop}&max_distance_m=1"),
    );
    forget(service, &format!("probe?at={}", time(seconds)));
    assert_eq!(ids(&answer), [stop]);
    number(&answer["pickup_probability"])
}

fn forget(service: &Service, cab: &str) {
    let reply = Reply::to(service.request(Method::DELETE, &format!("/cabs/{cab}")));
    assert_eq!(reply.status, 204);
}

/// Checks Formula (1), the limit and the line. `unit` is `m` or `s`.
#[track_caller]
fn assert_fields_hold(answer: &Value, unit: &str, limit: f64) {
    let mut cost = 0.0;
    let mut empty = 1.0;
    let mut driven = 0.0;
    for stop in list(&answer["route"]) {
        let cumulative = number(&stop[format!("cumulative_{unit}")]);
        assert_within(
            driven + number(&stop[format!("leg_{unit}")]),
            cumulative,
            0.02,
        );
        driven = cumulative;
        cost += empty * number(&stop["probability"]) * driven;
        empty *= 1.0 - number(&stop["probability"]);
    }
    let (cost_field, length_field, last_leg) = match unit {
        "m" => ("ptd_m", "distance_m", &answer["last_leg"]["distance_m"]),
        _ => ("ptt_s", "duration_s", &answer["last_leg"]["duration_s"]),
    };
    assert_within(number(&answer[cost_field]), cost + empty * limit, 0.02);
    assert_within(number(&answer["pickup_probability"]), 1.0 - empty, 1e-9);
    let length = number(&answer[length_field]);
    assert_within(length, driven + last_leg.as_f64().unwrap_or(0.0), 0.02);
    assert!(length <= limit, "{answer}");
    let bound = number(&answer[format!("lower_bound_{unit}")]);
    assert!(
        0.0 < bound && bound <= number(&answer[cost_field]),
        "{answer}"
    );
    assert_eq!(BTreeSet::from_iter(ids(answer)).len(), ids(answer).len());
    lines::assert_adds_up(answer);
}

fn turns(route: &Value) -> Vec<&str> {
    let steps = list(&route["directions"]).iter();
    steps.map(|step| step["turn"].as_str().unwrap()).collect()
}

#[test]
fn every_field_keeps_its_meaning_and_every_route_is_legal_and_never_turns_round() {
    let town = MinedTown::new();
    let service = town.serve(&[]);
    let network = Network::new();
    let home = ending_at((700.0, 1000.0));
    let mut stops = BTreeSet::new();
    for (cab, block) in network.blocks.iter().step_by(29).enumerate() {
        let start = format!("{}&heading={:.0}", at(block.middle()), block.heading());
        for (unit, limit, more) in [
            ("m", 7_000.0, "max_distance_m=7000".to_owned()),
            ("s", 900.0, "objective=time&max_time_s=900".to_owned()),
            ("m", 8_000.0, format!("max_distance_m=8000&{home}")),
        ] {
            let answer = cruise(
                &service,
                &format!("{cab}-{limit}"),
                0,
                &format!("{start}&{more}"),
            );
            assert_fields_hold(&answer, unit, limit);
            assert_eq!(
                (&answer["optimal"], &answer["first_leg"]),
                (&json!(false), &json!("streets"))
            );
            lines::legal_blocks(&network, &lines::of_polyline(&answer));
            // Only a cab that starts in a dead end may turn round, and then before any other turn.
            assert!(
                turns(&answer).iter().skip(2).all(|&turn| turn != "u_turn"),
                "{answer}"
            );
            stops.extend(ids(&answer).into_iter().map(str::to_owned));
        }
    }
    assert!(stops.len() > 30, "{stops:?}");
}

#[test]
fn a_cab_without_an_id_keeps_its_proof_and_the_bound_of_one_with_an_id_is_true_for_it() {
    let town = MinedTown::new();
    let service = town.serve(&[]);
    let exact = ask(&service, DOWNTOWN);
    assert!(exact["optimal"] == true && ids(&exact).len() <= 10);
    let on_blocks = cruise(&service, "a", 0, DOWNTOWN);
    assert!(number(&on_blocks["ptd_m"]) < number(&exact["ptd_m"]));
    assert_eq!(ask(&service, DOWNTOWN), exact);
    assert_eq!(cruise(&service, "a", 0, DOWNTOWN), on_blocks);
}

#[test]
fn the_id_of_any_stop_works_in_exclude_from_and_destination() {
    let town = MinedTown::new();
    let service = town.serve(&[]);
    let points = service.get("/points").text;
    let first = cruise(&service, "a", 0, DOWNTOWN);
    let is_point = |id: &&str| points.contains(&format!("\"{id}\""));
    let point = ids(&first).into_iter().find(is_point).unwrap();
    let block = ids(&first).into_iter().find(|id| !is_point(id)).unwrap();

    let without = format!("{DOWNTOWN}&exclude={point},{block}");
    for answer in [cruise(&service, "a", 0, &without), ask(&service, &without)] {
        assert!(ids(&answer).iter().all(|&id| id != point && id != block));
    }
    for id in [point, block] {
        let from_there = cruise(&service, "b", 0, &format!("from={id}"));
        assert_eq!(
            (
                ids(&from_there)[0],
                number(&from_there["route"][0]["leg_m"])
            ),
            (id, 0.0)
        );
        let to_there = cruise(&service, "c", 0, &format!("{DOWNTOWN}&destination={id}"));
        assert_eq!(ids(&to_there).last(), Some(&id));
        assert_fields_hold(&to_there, "m", 10_000.0);
    }
    let exact = ask(&service, &format!("from={block}&destination={block}"));
    assert!(exact["last_leg"].is_object(), "{exact}");
    let unknown = service.get(&format!("/recommend?cab_id=a&{DOWNTOWN}&exclude=nowhere"));
    unknown.problem(422, "unknown_point");
}

#[test]
fn a_limit_that_reaches_no_block_or_not_the_destination_says_what_would() {
    let town = MinedTown::new();
    let service = town.serve(&[]);
    for more in [String::new(), ending_at((2000.0, 1500.0))] {
        let query = format!(
            "/recommend?cab_id=a&{}&{more}&max_distance_m=",
            at((0.0, 0.0))
        );
        let refused = service.get(&format!("{query}1")).problem(422, "no_route");
        let needed_m = number(&refused["needed_m"]);
        assert_within(
            number(&service.get(&format!("{query}{needed_m}")).ok()["distance_m"]),
            needed_m,
            0.02,
        );
        service
            .get(&format!("{query}{}", needed_m - 1.0))
            .problem(422, "no_route");
    }
}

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

#[test]
fn a_table_without_the_further_columns_is_served_by_the_exact_engine() {
    let town = MinedTown::new();
    town.edit_table(|_, cells| cells[..4].join(","));
    let service = town.serve(&[]);
    let answer = cruise(&service, "a", 0, DOWNTOWN);
    assert_eq!(answer, ask(&service, &format!("{DOWNTOWN}&{DRIVING}")));
    assert_eq!(answer["optimal"], true);
}

#[test]
fn a_period_takes_its_own_columns_and_a_bad_cell_is_named() {
    let town = MinedTown::new();
    let usual = cruise(&town.serve(&[]), "a", 0, DOWNTOWN);
    let config = town.0.path("city/hailway.toml");
    let periods = "\n[[periods]]\nname = 'quiet'\nstart = '17:00'\nend = '18:00'\n\
        [[periods]]\nname = 'other'\nstart = '18:00'\nend = '17:00'\n";
    let text = format!(
        "timezone = 'UTC'\n{}{periods}",
        fs::read_to_string(&config).unwrap()
    );
    town.0.write("city/hailway.toml", text);
    town.edit_table(|row, cells| {
        cells.join(",") + if row == 0 { ",probability:quiet" } else { ",0" }
    });
    let service = town.serve(&[]);
    assert!(ids(&cruise(&service, "a", 0, DOWNTOWN)).len() <= 10);
    assert_eq!(
        cruise(&service, "b", 7_200, DOWNTOWN)["route"],
        usual["route"]
    );

    town.edit_table(|row, mut cells| {
        match row {
            2 => cells[4] = "p1",
            3 => cells[5] = "-4",
            4 => cells[6] = "often",
            _ => {}
        }
        cells.join(",")
    });
    run(&["check", "--config", &config]).assert_failed_with(&[
        "line 3, column 5: the id \"p1\" is used twice",
        "line 4, column 6: turnover_s",
        "line 5, column 7: probability:quiet",
    ]);
}
