//! Events draw cabs in proportion, and only in their time.

use serde_json::{Value, json};

use crate::support::*;

const POINTS: &str = "id,lat,lon,probability,capacity\na,0.005,0,0.3,100\nb,0.01,0,0.3,100\n";
const DURING: &str = "2025-06-02T20:30:00Z";

fn serve(passengers: &str) -> Service {
    let folder = Folder::new();
    folder.write("points.csv", POINTS);
    let row = format!("Arena;-0,005;0;2025-06-02 22:00;2025-06-02 23:00;{passengers}");
    folder.write(
        "events.csv",
        format!("Name;Latitude;Longitude;Start;End;Passengers\n{row}"),
    );
    let config = "points = 'points.csv'\nevents = 'events.csv'\ntimezone = 'Europe/Berlin'";
    Service::start(&["--config", &folder.write("hailway.toml", config)])
}

#[test]
fn an_event_is_a_named_stop_only_in_its_time() {
    let service = serve("2.000");
    let ask = |at, more| {
        service
            .get(&format!("/recommend?lat=0&lon=0&at={at}&{more}"))
            .ok()
    };
    for more in ["", "advice=true", "cab_id=a"] {
        assert_eq!(ask(DURING, more)["route"][0]["name"], "Arena");
    }
    assert_eq!(ids(&ask("2025-06-02T19:59:59Z", "")), ["a", "b"]);
    assert_eq!(
        ids(&ask("2025-06-02T21:00:00Z", "exclude=event-1")),
        ["a", "b"]
    );
    let shown = service.get(&format!("/closures?at={DURING}")).ok();
    assert_eq!(shown["events"][0]["passengers"], 2000.0);
}

#[test]
fn a_larger_event_draws_more_cabs_and_the_rest_go_elsewhere() {
    let cabs_drawn = |passengers| {
        let cab = |id| json!({"id": format!("{id}"), "lat": 0, "lon": 0, "max_distance_m": 1200});
        let call = json!({"at": DURING, "cabs": Value::from_iter((0..60).map(cab))});
        let answer = serve(passengers).post("/recommend/fleet", &call).ok();
        let cabs = answer["cabs"].as_array().unwrap().iter();
        cabs.filter(|cab| ids(cab).contains(&"event-1")).count()
    };
    let [small, medium, large] = ["20", "80", "2000"].map(cabs_drawn);
    assert!(
        small < medium && medium < 45 && large == 60,
        "{small} {medium} {large}"
    );
}

#[test]
fn check_names_the_cell_at_fault() {
    let folder = Folder::new();
    let rows = "lat,lon,from,until,passengers\n0,0,2025-06-02T20:00Z,2025-06-02T19:00Z,5\n\
        0,0,2025-06-02T20:00Z,2025-06-02T21:00Z,many\n";
    run(&["check", "--events", &folder.write("events.csv", rows)])
        .assert_failed_with(&["events.csv, line 2, column 4", "line 3, column 5"]);
}
