//! `/recommend` with its line, on 200 points and within 3 km: on the graph, and through OSRM.

use std::time::Duration;

use anyhow::{Result, ensure};

use crate::city::City;
use crate::osrm::Tools;
use crate::serving::{Service, Wrk, sample, verdict};

const CONNECTIONS: usize = 8;
const SECONDS: u64 = 2;
const CABS: [(&str, f64, f64); 5] = [
    ("Union Square", 37.7879, -122.4075),
    ("South of Market", 37.7785, -122.3990),
    ("Mission", 37.7599, -122.4190),
    ("Marina", 37.8003, -122.4370),
    ("Western Addition", 37.7810, -122.4330),
];

pub fn run(city: &City, osrm: &Tools) -> Result<()> {
    let server = osrm.serve(city)?;
    let points = sample("sf-18h-200");
    let map = city.file.to_string_lossy();
    let built_in = filled(&["--points", &points, "--streets", &map])?;
    let through = filled(&["--points", &points, "--osrm", &server.url])?;
    println!("| Cab | Streets, req/s | p99, ms | Through OSRM, req/s | p99, ms | Speed-up |");
    println!("|---|---|---|---|---|---|");
    // The seconds that one request from each place takes.
    let mut ours_s = 0.0;
    let mut theirs_s = 0.0;
    for (name, lat, lon) in CABS {
        let path = format!("/recommend?lat={lat}&lon={lon}&max_distance_m=3000&geometry=true");
        let ours = load(&built_in, &path, "streets")?;
        let theirs = load(&through, &path, "osrm")?;
        println!(
            "| {name} | {:.0} | {:.1} | {:.0} | {:.1} | {:.1} |",
            ours.per_second,
            ours.p99_ms,
            theirs.per_second,
            theirs.p99_ms,
            ours.per_second / theirs.per_second
        );
        ours_s += ours.per_second.recip();
        theirs_s += theirs.per_second.recip();
    }
    let speed_up = theirs_s / ours_s;
    println!(
        "\nIn all: {speed_up:.1} times. Target 10: {}",
        verdict(speed_up >= 10.0)
    );
    Ok(())
}

/// A service whose index has stopped growing.
fn filled(flags: &[&str]) -> Result<Service> {
    let service = Service::start(flags)?;
    loop {
        std::thread::sleep(Duration::from_millis(200));
        if service.get("/status")?["filling"].is_null() {
            return Ok(service);
        }
    }
}

/// Fails if the answer falls back on straight lines, which would be quick.
fn load(service: &Service, path: &str, source: &str) -> Result<Wrk> {
    let report = Wrk::run(&service.url(path), CONNECTIONS, SECONDS)?;
    let map = service.get(&format!("{path}&format=geojson"))?;
    let answer = &map["features"][0]["properties"];
    let is_whole = answer["first_leg"] == source && answer["line"] == source;
    ensure!(is_whole && answer["polyline6"].is_string(), "{answer}");
    Ok(report)
}
