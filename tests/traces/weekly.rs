//! `--periods weekly`: each hour by kind of day.

use crate::simulation::{DAY_S, Fix, START, ZONE, fleet};
use crate::streets::{MINE, town};
use crate::workspace::{Workspace, assert_near, assert_says};

fn mine(workspace: &Workspace, flags: &str) -> String {
    workspace.succeed(&format!("mine traces.csv --timezone {ZONE} {flags}"))
}

/// `time` is a day of June 2024 and an hour. The 14th is a Friday.
fn period_at(workspace: &Workspace, time: &str) -> serde_json::Value {
    let at = format!("2024-06-{time}:30:00+09:30");
    let command = format!("recommend --config out/hailway.toml --from p1 --at {at}");
    workspace.json(&command)["period"].take()
}

#[test]
fn the_weekend_begins_on_the_evening_before_and_has_its_own_chances() {
    // From Friday evening to Sunday evening, the busy mornings of spot 0 come after noon.
    let weekend = START + DAY_S * 3 / 4..START + DAY_S * 11 / 4;
    let usual = fleet(40, 5);
    let shifted = usual.iter().map(|&fix| Fix {
        time: fix.time + DAY_S / 2,
        cab: fix.cab + 100,
        ..fix
    });
    let mut fixes: Vec<_> = shifted.filter(|fix| weekend.contains(&fix.time)).collect();
    fixes.extend(usual.iter().filter(|fix| !weekend.contains(&fix.time)));
    let workspace = Workspace::with(&fixes);
    mine(&workspace, "--out out --periods weekly");
    for (period, chance) in [("weekday-21", 0.1), ("weekend-21", 0.6)] {
        let point = workspace.point_at(&format!("out/points-{period}.csv"), 0);
        assert_near(point.number("probability"), chance, 0.12);
    }
    for (time, period) in [
        ("14T02", "weekday-02"),
        ("14T12", "weekday-12"),
        ("14T21", "weekend-21"),
        ("16T02", "weekend-02"),
        ("16T12", "weekend-12"),
        ("16T21", "weekday-21"),
        ("17T02", "weekday-02"),
    ] {
        assert_eq!(period_at(&workspace, time), period, "{time}");
    }

    mine(
        &workspace,
        "--out out --periods weekly --weekend fri,sat --hours 21-3",
    );
    for (time, period) in [
        ("13T21", "weekend-21"),
        ("15T02", "weekend-02"),
        ("15T21", "weekday-21"),
        ("15T12", "other-times"),
    ] {
        assert_eq!(period_at(&workspace, time), period, "{time}");
    }
}

#[test]
fn an_hour_seen_on_one_kind_of_day_is_the_plain_hour() {
    let workspace = Workspace::with(&fleet(20, 1));
    let said = mine(&workspace, "--out weekly --periods weekly");
    assert_says(&said, "only one kind of day");
    mine(&workspace, "--out hourly --periods hourly");
    assert!(workspace.contents("weekly") == workspace.contents("hourly"));

    // Friday and Saturday differ in kind by day, and not in the evening.
    let workspace = Workspace::with(&fleet(20, 2));
    mine(&workspace, "--out out --periods weekly");
    assert_eq!(period_at(&workspace, "11T12"), "weekday-12");
    assert_eq!(period_at(&workspace, "11T21"), "hour-21");
}

#[test]
fn backtest_sets_the_promises_against_the_replay_by_kind_of_day() {
    let workspace = town();
    workspace.succeed(&format!("{MINE} --periods weekly"));
    assert_says(
        &workspace.read("out/street-fares.csv"),
        "probability:weekend-18",
    );
    let report = workspace.json("backtest town.gz --config out/hailway.toml --starts 200 --json");
    let replay = &report["replay"];
    let kinds = replay["by_kind_of_day"].as_array().unwrap();
    let names: Vec<_> = kinds.iter().map(|kind| &kind["name"]).collect();
    assert_eq!(
        names,
        [
            "weekday_day",
            "weekday_night",
            "weekend_day",
            "weekend_night"
        ]
    );
    let total_m = |key: &str| {
        let of_kind = |kind: &serde_json::Value| {
            kind["cabs"].as_f64().unwrap() * kind[key]["value"].as_f64().unwrap()
        };
        kinds.iter().map(of_kind).sum::<f64>()
    };
    let hailway_m = replay["strategies"][1]["empty_m"]["value"]
        .as_f64()
        .unwrap();
    assert_near(total_m("empty_m") / 200.0, hailway_m, 0.1);
    assert_near(total_m("ptd_m") / total_m("empty_m"), 1.0, 0.3);
}
