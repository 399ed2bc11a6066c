//! `arrive_by` and `direct`: a cab that must reach its destination.

use jiff::Timestamp;

use super::blocks::{DOWNTOWN, MinedTown, place_on, time};
use super::*;

const DEPOT: &str = "destination_lat=36.00232&destination_lon=-39.9965";

fn arrival_s(answer: &Value) -> i64 {
    let at: Timestamp = answer["arrival"]["at"].as_str().unwrap().parse().unwrap();
    at.duration_since(time(0)).as_secs()
}

/// Has a cab ask each minute and follow each route. Returns the seconds until it is there.
fn drive_home(service: &Service, fields: &str, due_s: i64) -> i64 {
    let mut place = DOWNTOWN.to_owned();
    for now_s in (0..3600).step_by(60) {
        let times = format!("at={}&arrive_by={}", time(now_s), time(due_s));
        let answer = ask(service, &format!("{place}&{times}&geometry=true&{fields}"));
        let is_direct = answer["arrival"]["direct"] == true;
        assert!(is_direct || arrival_s(&answer) <= due_s, "{answer}");
        let left_m = number(&answer["distance_m"]);
        if left_m <= 305.0 {
            return now_s + (left_m / 5.0) as i64;
        }
        place = place_on(&answer, 60);
    }
    panic!("the cab never arrives with {fields}");
}

#[test]
fn a_cab_that_keeps_asking_cruises_and_arrives_on_time() {
    let town = MinedTown::new();
    let service = town.serve(&[]);
    let point = service.get("/points").ok()["features"][0]["properties"]["id"].take();
    let at_point = format!("destination={}", point.as_str().unwrap());
    // A point has a chance of its own, for which a cab may well go there at once.
    for (kind, earliest_s) in [(DEPOT, 900), (&at_point, 0)] {
        for more in [
            format!("cab_id={earliest_s}"),
            format!("cab_id=t{earliest_s}&objective=time"),
            String::new(),
        ] {
            let arrived_s = drive_home(&service, &format!("{kind}&{more}"), 1200);
            assert!(
                (earliest_s..1350).contains(&arrived_s),
                "{kind} {more}: {arrived_s}"
            );
        }
    }
}

#[test]
fn a_late_cab_gets_the_direct_way_and_its_arrival() {
    let service = town(&[]);
    let trip = format!(
        "{DOWNTOWN}&{DEPOT}&at={}&geometry=true&directions=true",
        time(0)
    );
    let too_short = service.get(&format!("/recommend?{trip}&max_distance_m=1"));
    let shortest_m = number(&too_short.problem(422, "no_route")["needed_m"]);
    let direct = ask(&service, &format!("{trip}&direct=true&max_distance_m=1"));
    assert_within(number(&direct["distance_m"]), shortest_m, 0.1);
    assert!(ids(&direct).is_empty() && direct["arrival"]["direct"] == true);
    assert_eq!(direct["last_leg"]["source"], "streets");
    lines::assert_adds_up(&direct);
    let duration_s = number(&direct["duration_s"]);
    assert_eq!(arrival_s(&direct), duration_s as i64);

    for due_s in [-3600, 0, 30] {
        let late = ask(&service, &format!("{trip}&arrive_by={}", time(due_s)));
        assert_eq!(late["polyline6"], direct["polyline6"]);
        assert_within(
            number(&late["arrival"]["late_s"]),
            duration_s - due_s as f64,
            1.0,
        );
    }
    let waiting = format!("{trip}&objective=wait&wait_s=120&arrive_by={}", time(900));
    let waiting = ask(&service, &waiting);
    assert_within(
        arrival_s(&waiting) as f64,
        number(&waiting["duration_s"]) + 120.0,
        1.0,
    );
    assert!(arrival_s(&waiting) <= 900);
}

#[test]
fn the_direct_way_to_a_place_off_the_map_follows_the_streets_as_far_as_they_go() {
    let home = "destination_lat=36.0&destination_lon=-40.1";
    let answer = ask(
        &town(&[]),
        &format!("{DOWNTOWN}&{home}&direct=true&directions=true&geometry=true"),
    );
    assert_eq!(answer["first_leg"], "streets");
    assert_eq!(answer["last_leg"]["source"], "straight_line");
    assert!(list(&answer["directions"]).len() > 2);
    assert_eq!(lines::of_polyline(&answer).last(), Some(&(36.0, -40.1)));
    assert!(number(&answer["distance_m"]) > 10_000.0);
}

#[test]
fn both_need_a_destination_and_work_without_a_map() {
    let service = Service::with_points(&Folder::new(), NORTH, &["--speed-kmh", "36"]);
    for field in ["direct=true", "arrive_by=2025-01-01T00:00:00Z"] {
        let reply = service.get(&format!("/recommend?from=n1&{field}"));
        reply.problem(400, "invalid_request");
        assert_mentions(&reply.text, &["needs destination"]);
    }
    let by = |due_s| {
        format!(
            "lat=37.80&lon=-122.39&destination=n1&at={}&arrive_by={}",
            time(0),
            time(due_s)
        )
    };
    assert_eq!(ids(&ask(&service, &by(200))), ["n2", "n1"]);
    let hurried = ask(&service, &by(190));
    assert_eq!((ids(&hurried), arrival_s(&hurried)), (vec!["n1"], 141));
}
