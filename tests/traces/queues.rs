//! The ranks that `mine` finds and measures, and their score in `backtest`.

use crate::simulation::{Fix, metres_between};
use crate::streets::{MINE, town};
use crate::town::demand::Demand;
use crate::town::map::lat_lon;
use crate::town::network::Network;
use crate::trips::town_with_trips;
use crate::workspace::{Point, Workspace, assert_near, assert_says};

fn rows(workspace: &Workspace, period: &str) -> Vec<Point> {
    let mut rows = workspace.points("out/ranks.csv");
    rows.retain(|row| row.0["period"] == period);
    rows
}

fn setting(workspace: &Workspace, key: &str) -> Option<f64> {
    let config: toml::Table = workspace.read("out/hailway.toml").parse().unwrap();
    Some(config.get(key)?.as_integer()? as f64)
}

#[test]
fn the_station_is_the_towns_only_rank_in_traces_and_in_trips() {
    let workspace = town_with_trips();
    let network = Network::new();
    let station = lat_lon(network.blocks[Demand::new(&network).station].middle());
    for input in ["town.gz", "trips.csv", "trips.csv --streets town.osm"] {
        workspace.succeed(&format!("mine {input} --out out"));
        let [rank] = &rows(&workspace, "")[..] else {
            panic!("{input}: {}", workspace.read("out/ranks.csv"));
        };
        assert!(metres_between((rank.number("lat"), rank.number("lon")), station) < 20.0);
        assert_eq!(rank.0["id"], "rank-1");
        let is_named = rank.0["name"].starts_with("Station Forecourt");
        assert_eq!(is_named, input.contains("--streets"));
        // The waits are spread evenly from 12 to 20 minutes.
        assert_near(rank.number("wait_low_s"), 770.0, 90.0);
        assert_near(rank.number("wait_s"), 960.0, 90.0);
        assert_near(rank.number("wait_high_s"), 1150.0, 90.0);
        let street_fare_m = setting(&workspace, "typical_fare_m").unwrap();
        assert!(rank.number("fare_m") > 1.5 * street_fare_m);
    }

    let columns = "_,pickup_time,pickup_lat,pickup_lon,dropoff_time,dropoff_lat,dropoff_lon";
    let said = workspace.succeed(&format!("mine trips.csv --out bare --columns {columns}"));
    assert_says(&said, "No queue was measured");
    let config = workspace.read("bare/hailway.toml");
    assert!(config.contains("typical_fare_m") && !config.contains("typical_empty_s"));
    assert!(!config.contains("ranks"));
}

#[test]
fn a_given_rank_keeps_its_labels_and_its_list_is_not_overwritten() {
    let workspace = town();
    let list = "id,name,lat,lon\n=7,\"Station, east\",36.009508,-39.947454\n";
    workspace.write("out/ranks.csv", list);
    workspace.succeed("mine town.gz --at-points out/ranks.csv --out out --force");
    assert_eq!(workspace.read("out/ranks.csv"), list);
    let ask = "recommend --config out/hailway.toml --lat 36.0095 --lon -39.9475 --advice";
    let rank = &workspace.json(ask)["advice"]["rank"];
    assert_eq!([&rank["id"], &rank["name"]], ["=7", "Station, east"]);
    assert_near(rank["wait_s"].as_f64().unwrap(), 960.0, 90.0);
}

#[test]
fn a_backtest_scores_the_waits_of_other_days() {
    let workspace = town();
    workspace.succeed(&format!("{MINE} --periods hourly --until 2024-06-07"));
    let command = "backtest town.gz --config out/hailway.toml --from 2024-06-10 --starts 2";
    let queues = &workspace.json(&format!("{command} --json --html page.html"))["queues"];
    assert_eq!(queues["busiest"][0]["id"], "rank-1");
    let error_s = queues["all"]["median_error_s"].as_f64().unwrap();
    assert!((30.0..=300.0).contains(&error_s), "{queues}");
    assert_says(&workspace.read("page.html"), "rank-1 (Station Forecourt");
}

/// A day for each cab and hour: a fare to the airport at `lat`, the holding lot with the tracker
/// off, and then the kerb and a fare of 20 km. The wait is 40 minutes at 8 and 20 minutes at 14
/// o'clock. At 3 o'clock, all but one lucky cab give up.
fn airport(lat: f64) -> Vec<Fix> {
    let mut fixes = Vec::new();
    for (cab, hour) in (0..30).flat_map(|cab| [3, 8, 14].map(|hour| (cab, hour))) {
        let is_lucky = hour == 3 && cab == 0;
        let mut time = 1_717_372_800 + hour * 3_600 + cab as i64 * 20;
        let mut add = |after_s, km: f64, occupied| {
            time += after_s;
            fixes.push(Fix {
                cab,
                time,
                lat: lat + km / 111.195,
                lon: 4.9,
                occupied,
            });
        };
        add(0, 2.0, true);
        add(60, 1.5, true);
        add(60, 1.0, false);
        add(60, 0.0, false);
        let silent_s = if hour == 8 { 2_160 } else { 960 };
        add(silent_s, 0.0, false);
        add(60, 0.5, false);
        add(60, 1.0, false);
        for minute in 0..=20 {
            let is_hired = (hour != 3 || is_lucky) && minute < 20;
            add(
                if minute == 0 { 1 } else { 60 },
                1.0 + f64::from(minute),
                is_hired,
            );
        }
    }
    fixes
}

#[test]
fn an_airport_is_one_rank_at_its_holding_lot_and_keeps_its_id() {
    let workspace = Workspace::with(&airport(52.0));
    let mine = |input: &str| {
        workspace.succeed(&format!(
            "mine {input} --periods hourly --timezone UTC --out out"
        ))
    };
    mine("traces.csv");
    let wait_s = |period| rows(&workspace, period)[0].0["wait_s"].parse::<f64>().ok();
    assert_eq!(wait_s("hour-08"), Some(2_340.0));
    assert_eq!(wait_s("hour-14"), Some(1_140.0));
    assert_eq!(wait_s("other-times"), None);
    let [rank] = &rows(&workspace, "")[..] else {
        panic!("{}", workspace.read("out/ranks.csv"));
    };
    assert_near(rank.number("lat"), 52.0, 1e-4);
    assert_near(rank.number("fare_m"), 20_000.0, 50.0);
    assert_eq!(rank.number("fare_s"), 1_200.0);

    let in_use = || {
        let rows = rows(&workspace, "").into_iter();
        let in_use = rows.filter(|row| !row.0["wait_s"].is_empty());
        in_use.map(|row| row.0["id"].clone()).collect::<Vec<_>>()
    };
    workspace.write(
        "other.csv",
        Workspace::with(&airport(52.1)).read("traces.csv"),
    );
    mine("other.csv");
    assert_eq!(in_use(), ["rank-2"]);
    mine("traces.csv");
    assert_eq!(in_use(), ["rank-1"]);
}
