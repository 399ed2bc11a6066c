//! Periods whose tables are built when they are needed, and dropped when memory is.

use std::fs;

use jiff::{SignedDuration, Timestamp};
use serde_json::{Value, json};

use crate::support::*;

const LOADS: &str = "hailway_period_load_duration_seconds_count";

/// Eight periods of three hours, each with its own points. `p0` began an hour ago, so the clock
/// picks no other while a test runs.
struct Day {
    folder: Folder,
    start: Timestamp,
    config: String,
}

impl Day {
    fn new(top: &str) -> Self {
        let folder = Folder::new();
        let start = Timestamp::now() - SignedDuration::from_hours(1);
        let clock = |period: i64| (start + SignedDuration::from_hours(3 * period)).strftime("%R");
        let mut config = format!("timezone = 'UTC'\nfill_budget_s = 0\n{top}\n");
        for period in 0..8 {
            let mined = format!("config/sf-whole-day/points-hour-{:02}.csv", 12 + period);
            let points = fs::read_to_string(project_file(&mined)).unwrap();
            let points: String = points.split_inclusive('\n').take(121).collect();
            folder.write(&format!("p{period}.csv"), points);
            config += &format!(
                "[[periods]]\nname = 'p{period}'\nstart = '{}'\nend = '{}'\npoints = 'p{period}.csv'\n",
                clock(period),
                clock(period + 1),
            );
        }
        Self {
            config: folder.write("hailway.toml", config),
            folder,
            start,
        }
    }

    /// With a cache for this many periods of the default objective, once the next one is loaded.
    /// The present period's tables for waiting come on top.
    fn serve(&self, periods: f64) -> Service {
        let [least_mb, prepared_mb] = ["0", "500"].map(|limit| {
            let service = Service::start(&["--config", &self.config, "--period-cache-mb", limit]);
            assert_eq!(loaded(&service), [0, 1]);
            number(&service.status()["period_cache"]["bytes"]) / 1e6
        });
        let limit = format!("{:.0}", prepared_mb + (periods - 1.5) * least_mb / 2.0);
        let service = Service::start(&["--config", &self.config, "--period-cache-mb", &limit]);
        assert_eq!(loaded(&service), [0, 1]);
        service
    }

    fn at(&self, period: i64) -> String {
        (self.start + SignedDuration::from_hours(3 * period + 1)).to_string()
    }

    fn ask(&self, service: &Service, period: i64, more: &str) -> Value {
        let at = self.at(period);
        let path = format!("/recommend?lat=37.7879&lon=-122.4075&max_stops=3&at={at}{more}");
        let answer = service.get(&path).ok();
        assert_eq!(answer["period"], format!("p{period}"));
        answer
    }
}

/// The status, once nothing is being loaded.
fn settled(service: &Service) -> Value {
    let mut status = Value::Null;
    wait_until("nothing is loading", || {
        status = service.status();
        status["period_cache"]["loading"] == false
    });
    status
}

fn loaded(service: &Service) -> Vec<usize> {
    let periods = &settled(service)["periods"];
    Vec::from_iter((0..8).filter(|&period| periods[period]["loaded"] != json!([])))
}

#[test]
fn the_least_recently_used_goes_first_and_the_current_and_next_periods_stay() {
    let day = Day::new("");
    let service = day.serve(4.0);
    let cold = &service.status()["periods"][6];
    assert_eq!(cold["point_count"], 120);
    assert_eq!(cold["builder"], "short-memory");
    assert_eq!(cold["indexed_distance_m"], 0.0);
    service.get(&format!("/points?at={}", day.at(6))).ok();
    assert_eq!(loaded(&service), [0, 1]);

    let [first, ..] = [4, 6, 4, 2].map(|period| day.ask(&service, period, ""));
    assert_eq!(loaded(&service), [0, 1, 2, 4]);
    day.ask(&service, 7, "");
    assert_eq!(loaded(&service), [0, 1, 2, 7]);
    assert_eq!(day.ask(&service, 4, ""), first);

    let cache = &settled(&service)["period_cache"];
    assert!(number(&cache["bytes"]) <= number(&cache["limit_bytes"]));
    assert_eq!(
        cache["bytes"],
        service.metric("hailway_period_cache_bytes") as u64
    );
}

#[test]
fn with_no_cache_every_period_is_still_answered_and_from_the_data_of_its_version() {
    let day = Day::new("");
    let points = table(&day.folder.path("p5.csv"));
    let ids = Vec::from_iter(points.iter().map(|point| point["id"].as_str()));
    let mut legs = format!("id,{}\n", ids.join(","));
    for (from, id) in ids.iter().enumerate() {
        let row = (0..ids.len()).map(|to| (100 * from.abs_diff(to)).to_string());
        legs += &format!("{id},{}\n", Vec::from_iter(row).join(","));
    }
    day.folder.write("legs.csv", legs);
    let config = fs::read_to_string(&day.config).unwrap();
    let config = config.replace("'p5.csv'", "'p5.csv'\ndistances = 'legs.csv'");
    day.folder.write("hailway.toml", config);
    let service = Service::start(&["--config", &day.config, "--period-cache-mb", "0"]);
    let flags = ["--lat=37.7879", "--lon=-122.4075", "--max-stops=3"];
    let command = ["recommend", "--config", &day.config, "--at", &day.at(5)];
    let expected = run(&[&command[..], &flags].concat());
    let expected: Value = serde_json::from_str(expected.output()).unwrap();

    day.folder.write("legs.csv", "broken");
    day.folder.write("p5.csv", NORTH);
    for period in 2..8 {
        day.ask(&service, period, "");
        assert_eq!(loaded(&service), [0, 1, period as usize]);
    }
    assert_eq!(day.ask(&service, 5, ""), expected);
}

#[test]
fn requests_for_a_cold_period_share_one_build_and_take_no_search_permit_meanwhile() {
    let day = Day::new("");
    let service = Service::start(&["--config", &day.config, "--max-searches", "1"]);
    settled(&service);
    let before = service.metric(LOADS);
    // An unknown point is found out after the wait, and needs no search.
    let path = format!("/recommend?from=nowhere&at={}", day.at(5));
    let fleet = json!({"cabs": [{"id": 1, "lat": 37.7879, "lon": -122.4075}], "at": day.at(5)});
    std::thread::scope(|scope| {
        for _ in 0..8 {
            scope.spawn(|| service.get(&path).problem(422, "unknown_point"));
        }
        scope.spawn(|| {
            assert_eq!(
                service.post("/recommend/fleet", &fleet).ok()["period"],
                "p5"
            );
        });
        day.ask(&service, 0, "");
    });
    assert_eq!(loaded(&service), [0, 1, 5]);
    assert_eq!(service.metric(LOADS), before + 1.0);
}

#[test]
fn going_through_the_periods_in_order_loads_the_one_ahead() {
    let day = Day::new("");
    let service = day.serve(4.0);
    day.ask(&service, 3, "");
    assert_eq!(loaded(&service), [0, 1, 3]);
    day.ask(&service, 4, "");
    assert_eq!(loaded(&service), [0, 1, 4, 5]);
}

#[test]
fn a_rebuild_checks_every_period_and_keeps_loaded_what_is_in_use() {
    let day = Day::new("");
    let service = Service::start(&["--config", &day.config]);
    let wait = "&objective=wait&wait_s=60";
    let next = &settled(&service)["periods"][1];
    assert_eq!(next["loaded"], json!(["distance", "time"]));
    let before = day.ask(&service, 5, wait);
    let all = json!(["distance", "time", "wait"]);
    wait_until("the next period can wait too", || {
        settled(&service)["periods"][1]["loaded"] == all
    });

    day.folder.write("p7.csv", "broken");
    service.rebuild().problem(422, "invalid_data");
    assert_eq!(day.ask(&service, 5, wait), before);
    day.folder.write("p7.csv", NORTH);
    service.rebuild().ok();
    let status = service.status();
    assert_ne!(status["index_version"], before["index_version"]);
    assert_eq!(
        [&status["loaded"], &status["periods"][5]["loaded"]],
        [&all; 2]
    );
    assert_eq!(loaded(&service), [0, 1, 5]);
    assert_eq!(day.ask(&service, 5, wait)["ptw_s"], before["ptw_s"]);
}

#[test]
fn a_period_that_is_loaded_late_is_filled_too() {
    let day = Day::new("default_max_distance_m = 300");
    let service = Service::start(&["--config", &day.config, "--fill-budget-s", "300"]);
    day.ask(&service, 5, "");
    wait_until("it is filled", || {
        number(&service.status()["periods"][5]["indexed_distance_m"]) >= 300.0
    });
}

#[test]
fn the_present_gets_all_its_tables_unasked_if_they_fit_and_previews_leave_them() {
    let day = Day::new("");
    let tight = Service::start(&["--config", &day.config, "--period-cache-mb", "0"]);
    assert_eq!(settled(&tight)["loaded"], json!(["distance", "time"]));

    let service = day.serve(2.0);
    let all = json!(["distance", "time", "wait"]);
    assert_eq!(settled(&service)["loaded"], all);
    for period in [6, 4, 2] {
        day.ask(&service, period, "");
    }
    assert_eq!(loaded(&service), [0, 1, 2]);
    assert_eq!(service.status()["loaded"], all);
}
