//! `cab_id`: routes that are remembered in the process, and shared through a `store`.

mod list;
mod memory;
mod recovery;
mod redis;
mod store;

use std::collections::BTreeSet;
use std::sync::Barrier;

use reqwest::Method;
use serde_json::{Value, json};

use crate::support::*;

const NOON: &str = "2025-06-02T12:00:00Z";

/// Twelve points of nearly equal worth in a ring around the cabs, with this column too.
fn ring(column: &str, value: f64) -> String {
    let rows = (0..12).map(|id| {
        let (sin, cos) = (f64::from(id) * 30.0).to_radians().sin_cos();
        let lat = 0.004 * cos;
        let lon = 0.004 * sin;
        format!(
            "p{id},{lat:.6},{lon:.6},{},{value}\n",
            0.5 - 0.005 * f64::from(id)
        )
    });
    format!(
        "id,lat,lon,probability,{column}\n{}",
        rows.collect::<String>()
    )
}

fn timed_ring() -> String {
    ring("turnover_s", 200.0)
}

/// A route of one stop from the middle of the ring. `more` is further fields.
#[track_caller]
fn ask(service: &Service, more: &str) -> Value {
    let query = format!("lat=0&lon=0&max_distance_m=2000&max_stops=1&{more}");
    service.get(&format!("/recommend?{query}")).ok()
}

#[track_caller]
fn stop_of(service: &Service, cab: &str, at: &str) -> String {
    ids(&ask(service, &format!("cab_id={cab}&at={at}")))[0].to_owned()
}

fn forget(service: &Service, cab: &str) -> Reply {
    Reply::to(service.request(Method::DELETE, &format!("/cabs/{cab}")))
}

fn remembered(service: &Service) -> f64 {
    number(&service.status()["cabs"]["remembered"])
}

/// Sends a POST whose body follows only after `meanwhile`, and waits for its answer.
fn post_slowly(service: &Service, path: &str, body: &Value, meanwhile: impl FnOnce()) {
    let body = body.to_string();
    let mut connection = service.begin_post(path, body.len());
    meanwhile();
    connection.send(&body);
    assert_mentions(&connection.read_until("\r\n"), &["200"]);
}

/// Has requests to `slow` overtaken by later ones to `quick`, which may be the same service.
fn assert_later_requests_hold(slow: &Service, quick: &Service) {
    let cab = json!({"cab_id": "a", "lat": 0, "lon": 0, "max_stops": 1, "exclude": ["p0"]});
    let fleet =
        json!({"remember": true, "cabs": [{"id": "a", "lat": 0, "lon": 0, "exclude": ["p0"]}]});
    for (path, body) in [
        ("/recommend", &cab),
        ("/recommend/geojson", &cab),
        ("/recommend/fleet", &fleet),
    ] {
        post_slowly(slow, path, body, || {
            assert_eq!(forget(quick, "a").status, 204);
        });
        wait_until("the cab is gone", || {
            remembered(slow) + remembered(quick) == 0.0
        });

        post_slowly(slow, path, body, || {
            assert_eq!(ids(&ask(quick, "cab_id=a")), ["p0"]);
        });
        for service in [slow, quick] {
            wait_until("the later route holds", || {
                ids(&ask(service, "cab_id=b")) == ["p1"]
            });
            forget(service, "b");
        }
    }
}

/// How many different routes eight cabs get that ask at the same moment, spread over the services.
fn routes_of_a_crowd(services: &[&Service]) -> usize {
    let gate = Barrier::new(8);
    let stops: BTreeSet<_> = std::thread::scope(|scope| {
        let ask = |cab: usize| {
            let gate = &gate;
            let service = services[cab % services.len()];
            scope.spawn(move || {
                gate.wait();
                stop_of(service, &format!("crowd-{cab}"), NOON)
            })
        };
        let cabs: Vec<_> = (0..8).map(ask).collect();
        cabs.into_iter().map(|cab| cab.join().unwrap()).collect()
    });
    stops.len()
}
