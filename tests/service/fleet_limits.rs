//! Limits on fleet calls, and the queues that keep one client from starving the rest.

use jiff::{SignedDuration, Timestamp};
use serde_json::{Value, json};

use crate::streets::town;
use crate::support::*;

const FLEET: &str = "/recommend/fleet";

/// A call that is to be remembered, of cabs that all ask the same.
fn fleet(count: usize, request: &Value) -> Value {
    let cab = |id: usize| {
        let mut cab = request.clone();
        cab["id"] = json!(id);
        cab
    };
    json!({"remember": true, "cabs": (0..count).map(cab).collect::<Vec<_>>()})
}

/// Each of these cabs takes a search's whole budget.
fn slow_fleet(count: usize) -> Value {
    let cab = json!({"from": "h1", "destination": "h150", "max_distance_m": 40_000});
    fleet(count, &cab)
}

fn quick_fleet() -> Value {
    fleet(1, &json!({"from": "h1", "max_distance_m": 500}))
}

fn remembered(service: &Service) -> f64 {
    number(&service.status()["cabs"]["remembered"])
}

fn in_six_hours() -> Timestamp {
    Timestamp::now() + SignedDuration::from_hours(6)
}

/// A service with one permit in each queue, on which a slow fleet takes longer than a test waits.
fn service_with_single_permits(folder: &Folder) -> Service {
    let clock = |hours| (in_six_hours() + SignedDuration::from_hours(hours)).strftime("%R");
    let config = format!(
        "points = '{}'\ntimezone = 'UTC'\nfill_budget_s = 0\nmax_fleet_calls = 1\n\
         max_searches = 1\nsearch_budget = 20_000_000\nfleet_budget = 1_000_000_000_000\n\
         fleet_timeout_s = 3600\nread_timeout_s = 600\n\
         [[periods]]\nname = 'later'\nstart = '{}'\nend = '{}'\nspeed_kmh = 30\n\
         [[periods]]\nname = 'now'\nstart = '{}'\nend = '{}'\n",
        sample("sf-18h-200"),
        clock(-1),
        clock(1),
        clock(-7),
        clock(-5),
    );
    Service::start(&["--config", &folder.write("hailway.toml", config)])
}

/// Sends a call twice, and returns once one of the two has been refused for load.
fn fill_queue(service: &Service, call: &Value) -> [RawConnection; 2] {
    let connections = [(); 2].map(|()| service.post_raw(FLEET, call));
    wait_until("the queue is full", || {
        let metrics = service.get("/metrics").text;
        metrics.contains(r#"route="/recommend/fleet",status="503""#)
    });
    connections
}

#[test]
fn a_large_call_leaves_others_served_and_stops_when_its_client_goes() {
    let service = service_with_single_permits(&Folder::new());
    let connections = fill_queue(&service, &slow_fleet(1500));
    service.post(FLEET, &quick_fleet()).ok();
    service.get("/recommend?from=h1&destination=h2").ok();

    // This call fails as soon as it has a permit.
    let mut probe = slow_fleet(100);
    probe["cruising"] = json!([["nowhere"]]);
    service.post(FLEET, &probe).problem(503, "overloaded");
    drop(connections);
    wait_until("the work has stopped", || {
        service.post(FLEET, &probe).status == 422
    });
    assert_eq!(remembered(&service), 1.0);
}

#[test]
fn previews_and_slow_senders_take_no_permit_from_the_present() {
    let service = service_with_single_permits(&Folder::new());
    let mut preview = slow_fleet(70);
    preview["at"] = json!(in_six_hours());
    let _previews = fill_queue(&service, &preview);
    let _slow_senders = [(); 2].map(|()| service.begin_post(FLEET, 100));
    service.post(FLEET, &quick_fleet()).ok();

    let search = "/recommend?from=h1&destination=h150&max_distance_m=40000";
    let preview_search = || drop(service.get(&format!("{search}&at={}", in_six_hours())));
    under_load(2, preview_search, || {
        wait_until("previews are refused", || {
            let metrics = service.get("/metrics").text;
            metrics.contains(r#"route="/recommend",status="503""#)
        });
        service.get("/recommend?from=h1&destination=h2").ok();
    });
}

#[test]
fn a_call_that_takes_too_long_is_given_up_and_changes_nothing() {
    let points = sample("sf-18h-200");
    let flags = ["--fill-budget-s", "0", "--fleet-timeout-s", "0.001"];
    let service = Service::start(&[&["--points", &points], &flags[..]].concat());
    let problem = service.post(FLEET, &slow_fleet(200));
    assert_mentions(&problem.text, &["fleet_timeout_s", "split the call"]);
    problem.problem(413, "too_large");
    assert_eq!(remembered(&service), 0.0);
}

#[test]
fn an_answer_that_is_too_long_is_refused_and_changes_nothing() {
    let name = "n".repeat(40_000);
    let points = format!("id,lat,lon,probability,name\na,1,1,0.5,{name}\nb,1.01,1,0.5,\n");
    let service = Service::with_points(&Folder::new(), &points, &[]);
    let cab = json!({"from": "b", "destination": "a"});
    let problem = service.post(FLEET, &fleet(2000, &cab));
    assert_mentions(&problem.text, &["56 MiB"]);
    problem.problem(413, "too_large");
    assert_eq!(remembered(&service), 0.0);
    service.post(FLEET, &fleet(20, &cab)).ok();
    assert_eq!(remembered(&service), 20.0);
}

#[test]
fn on_streets_the_routes_of_a_call_are_limited_in_length() {
    let service = town(&["--fill-budget-s", "0", "--speed-kmh", "36"]);
    let with = |fields: Value| {
        let mut cab = json!({"lat": 36.0094, "lon": -39.9895, "max_stops": 1});
        (cab.as_object_mut().unwrap()).extend(fields.as_object().unwrap().clone());
        cab
    };
    let far = with(json!({"max_distance_m": 50_000}));
    let many = with(json!({"max_distance_m": 50_000, "alternatives": 100}));
    let long = with(json!({"objective": "time", "max_time_s": 3600}));
    for (call, total) in [
        (fleet(1001, &far), "50050 km"),
        (fleet(10, &many), "50500 km"),
        (fleet(2000, &long), "72000 km"),
    ] {
        let problem = service.post(FLEET, &call);
        assert_mentions(&problem.text, &["at most 50000 km", total]);
        problem.problem(413, "too_large");
    }
    service.post(FLEET, &fleet(1000, &far)).ok();
}
