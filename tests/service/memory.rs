//! What builds take, give back, and refuse to take.

#![cfg(target_os = "linux")]

use crate::support::*;

#[test]
fn the_first_index_is_freed_when_it_is_replaced() {
    let folder = Folder::new();
    let flags = [
        "--max-distance-limit-m",
        "10",
        "--max-time-limit-s",
        "1",
        "--fill-budget-s",
        "0",
    ];
    // Its matrix of 35 MB is too large for the allocator to keep, once it is freed.
    let service = Service::with_points(&folder, &grid(2100), &flags);
    let before = service.megabytes("VmRSS");
    folder.write("points.csv", NORTH);
    service.rebuild().ok();
    let after = service.megabytes("VmRSS");
    assert!(after < before - 30.0, "from {before} MB to {after} MB");
}

/// A config with a period for each hour from midnight, which has one of these lines.
fn hourly(lines: impl Iterator<Item = String>) -> String {
    let periods = lines.enumerate().map(|(hour, line)| {
        let hours = format!("start = '{hour:02}:00'\nend = '{:02}:00'", hour + 1);
        format!("[[periods]]\nname = 'p{hour}'\n{hours}\n{line}\n")
    });
    format!("timezone = 'UTC'\n{}", periods.collect::<String>())
}

#[test]
fn periods_that_differ_in_speed_share_an_index_and_keep_their_answers() {
    let folder = Folder::new();
    let speeds = hourly((10..34).map(|speed| format!("speed_kmh = {speed}")));
    let config = folder.write("hailway.toml", speeds);
    let points = sample("sf-18h-100");
    let flags = ["--points", &points, "--default-max-distance-m", "1000"];
    let shared = Service::start(&[&flags[..], &["--config", &config]].concat());
    wait_until("it is filled", || shared.status()["filling"].is_null());
    for period in shared.status()["periods"].as_array().unwrap() {
        assert_eq!(period["indexed_distance_m"], 1000.0);
    }
    for (hour, speed) in [("00", "10"), ("23", "33")] {
        let alone = Service::start(&[&flags[..], &["--speed-kmh", speed]].concat());
        assert!(shared.megabytes("VmRSS") < 2.0 * alone.megabytes("VmRSS"));
        let ask = |seconds: u32| {
            format!(
                "/recommend?from=h1&objective=time&max_time_s={seconds}&at=2025-01-06T{hour}:30:00Z"
            )
        };
        let cost = number(&alone.get(&ask(300)).ok()["ptt_s"]);
        assert_close(&shared.get(&ask(300)).ok()["ptt_s"], cost);
        shared.get(&ask(9000)).ok();
    }
}
