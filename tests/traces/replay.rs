//! The backtest's replay, on the fictional town.

use serde_json::Value;

use crate::streets::{MINE, town};
use crate::town::fleet::CABS;
use crate::workspace::{Workspace, assert_near, assert_says};

const BACKTEST: &str =
    "backtest town.gz --config out/hailway.toml --starts 300 --max-distance-m 5000";

fn mined(flags: &str) -> Workspace {
    let workspace = town();
    workspace.succeed(&format!("{MINE} --until 2024-06-07 {flags}"));
    workspace
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn strategy<'a>(outcome: &'a Value, name: &str) -> &'a Value {
    let mut strategies = outcome["strategies"].as_array().unwrap().iter();
    strategies
        .find(|strategy| strategy["name"] == name)
        .unwrap()
}

#[test]
fn advice_beats_drivers_who_do_not_know_the_busy_blocks() {
    let workspace = mined("--periods hourly");
    let command = format!("{BACKTEST} --from 2024-06-08 --json");
    let report = workspace.json(&command);
    assert_eq!(report, workspace.json(&command));
    let replay = &report["replay"];
    assert_eq!(replay["cabs"], 300);
    let metres = |outcome, name| number(&strategy(outcome, name)["empty_m"]["value"]);
    let share = &strategy(replay, "hailway")["share_of_drivers"];
    let [low, value, high] = ["low", "value", "high"].map(|key| number(&share[key]));
    assert!(low < value && value < high && value < 0.8, "{share}");
    assert_near(
        value,
        metres(replay, "hailway") / metres(replay, "drivers"),
        1e-3,
    );
    assert!(metres(replay, "hailway") < metres(replay, "nearest_next"));

    // The longer that people wait, the sooner anyone finds them.
    let waits = replay["by_wait"].as_array().unwrap();
    assert_eq!(
        waits
            .iter()
            .map(|outcome| number(&outcome["longest_wait_s"]))
            .collect::<Vec<_>>(),
        [300.0, 600.0, 1200.0]
    );
    assert!(
        waits
            .windows(2)
            .all(|pair| metres(&pair[0], "drivers") > metres(&pair[1], "drivers"))
    );
    let deciles = report["calibration"].as_array().unwrap();
    let observed = |decile: usize| number(&deciles[decile]["observed"]["value"]);
    assert_near(observed(9), number(&deciles[9]["mined"]), 0.2);
    assert!(observed(9) > 5.0 * observed(0));
}

#[test]
fn advice_for_the_wrong_hour_does_worse() {
    let share = |mined_hours: &str| {
        let command = format!("{BACKTEST} --from 2024-06-08 --hours 19-20 --json");
        let report = mined(&format!("--hours {mined_hours}")).json(&command);
        number(&strategy(&report["replay"], "hailway")["share_of_drivers"]["value"])
    };
    assert!(share("17-18") > share("19-20") * 1.15);
}

#[test]
fn the_report_opens_with_one_sentence_and_one_picture() {
    let workspace = mined("");
    let text = workspace.succeed(&format!("{BACKTEST} --from 2024-06-10 --html report.html"));
    let page = workspace.read("report.html");
    for expected in [
        "In replay, a cab that followed hailway",
        "20 minutes",
        "A replay is not the road",
        "A group is not the fleet",
        "The whole fleet",
        "Turns a km",
        "Logs hold only the passengers who were served",
    ] {
        assert_says(&text, expected);
        assert_says(&page, expected);
    }
    let place = |text| page.find(text).unwrap();
    assert!(place("In replay") < place("<svg") && place("<svg") < place("<table"));
    assert!(!page.contains("NaN") && !page.contains("show no gain"));
}

#[test]
fn traces_too_short_for_a_cruise_get_no_replay_and_a_warning() {
    let workspace = mined("");
    let rows = crate::town::shipped_rows().into_iter();
    let rows: Vec<_> = rows.filter(|row| row.contains("10T18:0")).collect();
    workspace.write(
        "town.gz",
        format!("cab,time,lat,lon,occupied\n{}", rows.join("\n")),
    );
    let report = workspace.json(&format!("{BACKTEST} --json"));
    assert!(report.get("replay").is_none());
    assert_says(&report["warnings"].to_string(), "there is no replay");
}

#[test]
fn a_group_does_better_with_ids_than_asking_alone() {
    let report = mined("--periods hourly").json(&format!("{BACKTEST} --from 2024-06-08 --json"));
    let by_share = report["replay"]["together"]["by_share"].as_array().unwrap();
    assert_eq!(
        by_share
            .iter()
            .map(|uptake| number(&uptake["following"]))
            .collect::<Vec<_>>(),
        [0.1, 0.5, 1.0]
    );
    let share = |uptake: usize, way: &str, of: &str| number(&by_share[uptake][way][of]["value"]);
    assert!(share(2, "with_cab_id", "fleet") < share(2, "asking_alone", "fleet").min(1.0));
    assert!(share(0, "asking_alone", "followers") < share(2, "asking_alone", "followers"));
    assert!(share(0, "with_cab_id", "followers") < share(0, "with_cab_id", "fleet"));
    assert_eq!(
        share(2, "with_cab_id", "followers"),
        share(2, "with_cab_id", "fleet")
    );
}

/// The detour factor stretches straight lines, so it can only matter where a leg is one.
#[test]
fn the_routes_table_takes_even_its_first_legs_from_the_streets() {
    let workspace = mined("");
    let routes = |streets: &str, detour_factor: u32| {
        let config = format!("points = 'points.csv'\ndetour_factor = {detour_factor}\n{streets}");
        workspace.write("out/hailway.toml", config);
        let report = workspace.json(&format!("{BACKTEST} --from 2024-06-08 --json"));
        report["routes"].clone()
    };
    let on_streets = routes("streets = 'streets.osm'", 1);
    assert_eq!(on_streets["starts"], 300);
    assert_eq!(on_streets, routes("streets = 'streets.osm'", 3));
    assert_ne!(routes("", 1), routes("", 3));
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

#[test]
fn a_whole_fleet_that_follows_finds_more_fares_without_circling() {
    let command = BACKTEST.replace("300", "1000") + " --from 2024-06-08 --json";
    let report = mined("--periods hourly").json(&command);
    let fleet = &report["replay"]["fleet"];
    let stretches = list(&fleet["stretches"]);
    let starts = stretches
        .iter()
        .map(|stretch| stretch["start"].as_str().unwrap());
    let days: Vec<_> = starts.map(|start| &start[..10]).collect();
    assert_eq!(days, ["2024-06-08", "2024-06-09", "2024-06-10"]);
    for stretch in stretches {
        assert!(
            stretch["minutes"] == 90 && stretch["cabs"] == CABS,
            "{stretch}"
        );
        let cab_hours = number(&stretch["cab_hours"]);
        assert!((1.0..1.5).contains(&(cab_hours / CABS as f64)), "{stretch}");
    }

    // Cabs keep 20 km/h while empty, and rides take up a part of their time.
    let total = |field: &str| -> f64 { stretches.iter().map(|one| number(&one[field])).sum() };
    let value = |measure: &Value| number(&measure["value"]);
    let drivers = &fleet["drivers"];
    let empty_hours = total("drivers_fares") * value(&drivers["empty_m_per_fare"]) / 20_000.0;
    let ride_minutes = 60.0 * (total("cab_hours") - empty_hours) / total("drivers_fares");
    assert!((3.0..7.0).contains(&ride_minutes), "{ride_minutes}");

    let [tenth, _, all] = list(&fleet["by_share"]) else {
        panic!("{fleet}");
    };
    let fares = &all["fleet_fares"];
    assert!(
        value(fares) > 1.1 && number(&fares["low"]) < value(fares),
        "{all}"
    );
    assert_eq!(fares, &all["followers_fares"]);
    // A few followers have the busy blocks to themselves, and hardly change the fleet's total.
    assert!(value(&tenth["followers_fares"]) > value(fares), "{fleet}");
    assert!(value(&tenth["fleet_fares"]) < value(fares), "{fleet}");
    let followers = &all["followers"];
    assert!(value(&followers["empty_m_per_fare"]) < value(&drivers["empty_m_per_fare"]));
    assert!(value(&followers["share_circling"]) < 0.02, "{followers}");
    assert!(value(&followers["u_turns_per_10_km"]) < 0.5, "{followers}");
    // The town's blocks are about 265 m long.
    for driving in [drivers, followers] {
        assert!(
            (0.5..3.8).contains(&value(&driving["turns_per_km"])),
            "{driving}"
        );
    }
}

#[test]
fn the_fleets_stretches_keep_within_the_tested_hours() {
    let report = mined("").json(&format!(
        "{BACKTEST} --from 2024-06-10 --hours 18-19 --json"
    ));
    let [stretch] = list(&report["replay"]["fleet"]["stretches"]) else {
        panic!("{report}");
    };
    assert_eq!(stretch["start"], "2024-06-10T18:00:00Z");
    assert_eq!(stretch["minutes"], 60);
}

#[test]
fn a_folder_without_the_table_of_blocks_gets_no_replay_of_the_fleet() {
    let workspace = mined("");
    let table = workspace.read("out/street-fares.csv");
    let first_four = |row: &str| row.split(',').take(4).collect::<Vec<_>>().join(",") + "\n";
    let table: String = table.lines().map(first_four).collect();
    workspace.write("out/street-fares.csv", table);
    let report = workspace.json(&format!("{BACKTEST} --from 2024-06-10 --json"));
    assert!(report["replay"]["together"].is_object() && report["replay"].get("fleet").is_none());
    assert_says(&report["limits"].to_string(), "mine again");
}
