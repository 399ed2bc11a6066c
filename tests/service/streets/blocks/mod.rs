//! Cabs with an id, planned over all blocks of the mined town.

mod answers;
mod competition;
mod shift;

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

pub fn time(seconds: i64) -> Timestamp {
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
pub fn place_on(route: &Value, seconds: i64) -> String {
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
