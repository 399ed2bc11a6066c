//! `backtest` on later days of the same fleet.

use serde_json::{Value, json};

use crate::simulation::{Fix, ZONE, fleet, spot_position};
use crate::workspace::{Workspace, assert_near, assert_says, row, table};

const BACKTEST: &str = "backtest traces.csv --config out/hailway.toml --starts 300";

fn mined(flags: &str) -> Workspace {
    let workspace = Workspace::with(&fleet(30, 4));
    workspace.succeed(&format!(
        "mine traces.csv --out out --timezone {ZONE} --until 2024-06-08 {flags}"
    ));
    workspace
}

fn value(interval: &Value) -> f64 {
    let [low, value, high] = ["low", "value", "high"].map(|key| interval[key].as_f64().unwrap());
    assert!(low < value && value < high, "{interval}");
    value
}

fn largest_miscalibration(report: &Value) -> f64 {
    let deciles = report["calibration"].as_array().unwrap().iter();
    deciles
        .map(|decile| (decile["mined"].as_f64().unwrap() - value(&decile["observed"])).abs())
        .reduce(f64::max)
        .expect("a calibration with no deciles")
}

#[test]
fn a_steady_fleet_is_calibrated_and_no_rule_beats_the_routes() {
    let workspace = mined("--hours 13-23");
    let command = format!("{BACKTEST} --from 2024-06-09 --json");
    let report = workspace.json(&command);
    assert_eq!(report, workspace.json(&command));
    assert_eq!(
        (&report["days"], &report["hours"]),
        (&json!(["2024-06-09", "2024-06-10"]), &json!("13-23"))
    );
    assert_eq!(report["warnings"], json!([]));
    assert_near(largest_miscalibration(&report), 0.0, 0.06);

    let strategies = report["routes"]["strategies"].as_array().unwrap();
    let metres: Vec<_> = strategies
        .iter()
        .map(|strategy| value(&strategy["expected_empty_m"]))
        .collect();
    assert!(
        metres.len() == 4 && metres[1..].iter().all(|&rule| rule > metres[0]),
        "{metres:?}"
    );
    let best = metres[1..].iter().copied().fold(f64::INFINITY, f64::min);
    assert_near(
        value(&report["routes"]["saving_over_best_greedy"]),
        1.0 - metres[0] / best,
        1e-3,
    );

    // Every fare of this fleet is at a point, so both ways of counting agree.
    let drivers = &report["drivers"];
    assert_eq!(drivers["every_fare"], drivers["fares_at_points"]);
    assert_near(value(&drivers["every_fare"]["empty_m"]), 4000.0, 600.0);
}

#[test]
fn routes_are_scored_by_what_happened_and_not_by_what_was_mined() {
    let workspace = mined("--hours 0-11");
    let at = |hours| {
        workspace.json(&format!(
            "{BACKTEST} --from 2024-06-09 --json --hours {hours}"
        ))
    };
    let morning = at("0-11");
    let afternoon = at("13-23");
    assert_near(largest_miscalibration(&afternoon), 0.5, 0.06);
    let ours = |report: &Value| value(&report["routes"]["strategies"][0]["expected_empty_m"]);
    assert!(ours(&afternoon) > ours(&morning) * 1.1);
}

#[test]
fn each_period_is_scored_with_its_own_points() {
    let report = mined("--periods hourly").json(&format!("{BACKTEST} --from 2024-06-09 --json"));
    assert_eq!(report["calibration"].as_array().unwrap().len(), 10);
    assert_near(largest_miscalibration(&report), 0.0, 0.06);
}

#[test]
fn mined_days_are_warned_of_in_the_table_and_on_the_page() {
    let workspace = mined("");
    workspace.write("<b>.txt", "not a trace");
    let text = workspace.succeed(&format!(
        "{BACKTEST} <b>.txt --from 2024-06-08 --html report.html"
    ));
    let page = workspace.read("report.html");
    for output in [&text, &page] {
        for expected in [
            "1 of the 3 days overlap",
            "Nearest point next",
            "Only fares at the points",
            "show no gain over real",
        ] {
            assert_says(output, expected);
        }
    }
    assert_eq!(page.matches("<svg").count(), 3);
    assert_says(&page, "&lt;b&gt;.txt");
    assert!(
        ["<b>", "<script", "src=", "href=", "NaN"]
            .iter()
            .all(|unwanted| !page.contains(unwanted))
    );
}

#[test]
fn points_of_another_city_are_an_error() {
    let workspace = Workspace::with(&fleet(2, 1));
    workspace.write("out/points.csv", "id,lat,lon,probability\na,51.5,-0.1,0.5");
    workspace.write("out/hailway.toml", "points = \"points.csv\"");
    assert_says(&workspace.fail(BACKTEST), "same city");
}

#[test]
fn traces_are_read_as_they_were_for_mining() {
    let fixes = fleet(10, 2);
    let workspace = Workspace::with(&fixes);
    let inverted = |fix: &Fix| {
        row(&Fix {
            occupied: !fix.occupied,
            ..*fix
        })
    };
    workspace.write("bare", table("", &fixes, inverted));
    workspace.succeed("mine bare --out out --columns cab,time,lat,lon,occupied --occupied-value 0");
    assert_eq!(
        workspace.json(&format!("{BACKTEST} --json").replace("traces.csv", "bare")),
        workspace.json(&format!("{BACKTEST} --json --occupied-value 1"))
    );
}

#[test]
fn the_mined_folder_is_not_the_config() {
    let workspace = Workspace::with(&[]);
    workspace.write("out/hailway.toml", "");
    assert_says(
        &workspace.fail("backtest traces.csv --config out"),
        "such as hailway.toml",
    );
}

#[test]
fn the_warnings_that_check_gives_for_the_config_are_in_the_report() {
    let workspace = Workspace::with(&fleet(5, 1));
    let mut points = String::from("id,lat,lon,probability\n");
    for spot in [0, 4] {
        let (lat, lon) = spot_position(spot);
        points += &format!("p{spot},{lat},{lon},0.3\n");
    }
    workspace.write("out/points.csv", points);
    workspace.write("out/km.csv", "id,p0,p4\np0,0,4.8\np4,4.8,0\n");
    workspace.write(
        "out/hailway.toml",
        "points = 'points.csv'\ndistances = 'km.csv'",
    );

    let report = workspace.json(&format!("{BACKTEST} --json"));
    let warnings = report["warnings"].as_array().unwrap().iter();
    let warning = warnings
        .filter_map(Value::as_str)
        .find(|warning| warning.contains("look like kilometres"))
        .expect("no warning of the matrix's unit");
    assert_says(
        &workspace.succeed("check --config out/hailway.toml"),
        warning,
    );
}
