//! What builds take, give back, and refuse to take.

#![cfg(target_os = "linux")]

use std::process::Command;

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
    let status = shared.status();
    for hour in 0..24 {
        assert_eq!(status["periods"][hour]["indexed_distance_m"], 1000.0);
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

/// The binary under `ulimit -d` or `-v`, with about this many megabytes beyond what its threads take.
pub fn capped(option: &str, megabytes: usize) -> Command {
    let cores = std::thread::available_parallelism().unwrap().get();
    let threads = if option == "-v" {
        100 + 45 * cores
    } else {
        40 + 10 * cores
    };
    let script = format!(
        "ulimit {option} {}; exec \"$@\"",
        (megabytes + threads) * 1000
    );
    let mut command = Command::new("/bin/sh");
    command.args(["-c", &script, "sh", env!("CARGO_BIN_EXE_hailway")]);
    command.env_clear().env("MALLOC_ARENA_MAX", "1");
    command
}

fn whole_day(hours: usize) -> String {
    hourly((0..hours).map(|hour| {
        let file = format!("config/sf-whole-day/points-hour-{hour:02}.csv");
        format!("points = '{}'", project_file(&file))
    }))
}

/// The estimate, from the refusal that a small limit gets.
fn needed_mb(config: &str) -> f64 {
    let refusal = run(&["check", "--config", config, "--memory-limit-mb", "5"]);
    refusal.assert_failed_with(&["the build needs ", "5 MB are available"]);
    let figure = refusal.stderr.split("needs ").nth(1).unwrap();
    figure.split(' ').next().unwrap().parse().unwrap()
}

#[test]
fn a_rebuild_that_does_not_fit_leaves_the_old_index_and_check_agrees() {
    let folder = Folder::new();
    folder.write("north.csv", NORTH);
    folder.write("large.csv", grid(5000));
    let growth = format!("builder = 'bp-growth'\npoints = '{}'", sample("sf-18h-25"));
    // Whatever the time, a period that would not fit later fails the build now.
    let day = whole_day(23) + "[[periods]]\nname = 'late'\nstart = '23:59'\nend = '24:00'\n";
    let day = day + "points = 'large.csv'";
    let limited = || {
        let mut command = hailway();
        command.env("HAILWAY_MEMORY_LIMIT_MB", "200");
        command
    };
    let limits: [&dyn Fn() -> Command; 3] =
        [&limited, &|| capped("-v", 200), &|| capped("-d", 200)];
    for command in limits {
        let config = folder.write("hailway.toml", "points = 'north.csv'");
        let service = Service::spawn(command().args(["serve", "--config", &config])).ready();
        let check = || Run::of(command().args(["check", "--config", &config]));
        check().output();
        for too_large in [&day, "points = 'large.csv'", &growth] {
            folder.write("hailway.toml", too_large);
            let figures = ["the build needs", "MB are available"];
            let problem = service.rebuild().problem(422, "invalid_data");
            assert_mentions(&problem["detail"].to_string(), &figures);
            service.get("/recommend?from=n1").ok();
            check().assert_failed_with(&figures);
        }
    }
}

#[test]
fn a_whole_day_is_answered_in_far_less_memory_than_all_its_periods_take() {
    let folder = Folder::new();
    let config = folder.write("hailway.toml", whole_day(12));
    let flags = ["serve", "--config", &config, "--fill-budget-s", "0"];
    let service = Service::spawn(hailway().args(flags).arg("--memory-limit-mb=160")).ready();
    for hour in 0..12 {
        let at = format!("2025-01-06T{hour:02}:30:00Z");
        service
            .get(&format!("/recommend?lat=37.7879&lon=-122.4075&at={at}"))
            .ok();
    }
    service.rebuild().ok();
    let used = service.megabytes("VmHWM");
    assert!(used < 180.0, "{used} MB");
}

#[test]
fn the_serving_index_counts_and_those_before_it_do_not() {
    let folder = Folder::new();
    let config = folder.write("hailway.toml", whole_day(2));
    let needed = needed_mb(&config);
    let flags = ["--config", &config, "--fill-budget-s", "0"];
    let tight = format!("{:.0}", 1.5 * needed);
    let tight = [&flags[..], &["--memory-limit-mb", &tight]].concat();
    let checked = run(&[&["check"], &tight[..]].concat());
    checked.output();
    assert_mentions(&checked.stderr, &["a rebuild may be refused"]);
    let problem = Service::start(&tight)
        .rebuild()
        .problem(422, "invalid_data");
    assert_mentions(&problem["detail"].to_string(), &["of the serving index"]);

    let mut ample = capped("-d", (2.3 * needed) as usize);
    let service = Service::spawn(ample.arg("serve").args(flags)).ready();
    for _ in 0..3 {
        service.rebuild().ok();
    }
}

#[test]
fn the_estimate_is_above_real_use_and_near_it() {
    let folder = Folder::new();
    let idle = Service::with_points(&folder, NORTH, &[]).megabytes("VmHWM");
    for config in [
        whole_day(2),
        format!("points = '{}'", sample("sf-18h-1000")),
        format!("builder = 'bp-growth'\npoints = '{}'", sample("sf-18h-20")),
    ] {
        let path = folder.write("hailway.toml", &config);
        let service = Service::start(&["--config", &path, "--fill-budget-s", "0"]);
        let used = service.megabytes("VmHWM") - idle;
        let estimate = needed_mb(&path);
        assert!(
            (used..1.5 * used).contains(&estimate),
            "{estimate} MB for {used} MB: {config}"
        );
    }
}
