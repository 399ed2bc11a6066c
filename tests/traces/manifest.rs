//! What `mined.json` passes on to later commands, and what they do if it is damaged.

use serde_json::{Value, json};

use crate::simulation::{ZONE, fleet};
use crate::streets::{MINE, town};
use crate::workspace::{HEADER, Workspace, assert_says, row, table};

const FILE: &str = "out/mined.json";

fn with_value(manifest: &str, key: &str, value: Value) -> String {
    let mut manifest: Value = serde_json::from_str(manifest).unwrap();
    manifest[key] = value;
    manifest.to_string()
}

#[test]
fn a_damaged_file_is_named_with_the_cause_and_a_missing_one_is_no_fault() {
    let workspace = Workspace::with(&fleet(10, 1));
    let mine = "mine traces.csv --out out";
    let backtest = "backtest traces.csv --config out/hailway.toml --starts 20";
    workspace.succeed(mine);
    let whole = workspace.read(FILE);
    let with = |key, value| with_value(&whole, key, value);
    for (damaged, cause) in [
        (String::new(), "EOF"),
        (whole[..whole.len() / 2].to_owned(), "EOF"),
        ("\0".repeat(100), "NUL"),
        ("{}".to_owned(), "missing field"),
        (with("hours", json!("18-")), "hours cannot be"),
        (with("timezone", json!("Mars")), "timezone cannot be"),
        (with("columns", json!("cab,what")), "columns cannot be"),
        (with("radius_m", json!(0)), "radius_m cannot be"),
        (with("weekend", json!(["fry"])), "fry"),
        (with("zone_centres", json!({"a": [95, 0]})), "zone \"a\""),
    ] {
        workspace.write(FILE, damaged);
        for command in [mine, backtest] {
            let refusal = workspace.fail(command);
            assert_says(&refusal, FILE);
            assert_says(&refusal, cause);
        }
    }
    workspace.succeed(&format!("{mine} --force"));
    assert_eq!(workspace.read(FILE), whole);
    workspace.write(FILE, format!("\u{feff}{whole}"));
    assert_says(&workspace.succeed(backtest), "days that were mined");
    std::fs::remove_file(workspace.path(FILE)).unwrap();
    assert_says(&workspace.succeed(backtest), "no mined.json");
}

#[test]
fn the_backtest_reads_dates_in_the_order_that_was_mined() {
    let fixes = fleet(10, 1);
    let workspace = Workspace::with(&fixes);
    let ambiguous = table(HEADER, &fixes, |fix| {
        let seconds = fix.time.to_string();
        let time = jiff::Timestamp::from_second(seconds.parse().unwrap()).unwrap();
        row(fix).replacen(&seconds, &time.strftime("%d/%m/%Y %T").to_string(), 1)
    });
    workspace.write("dmy.csv", ambiguous);
    let mine = format!("mine dmy.csv --out out --timezone {ZONE}");
    assert_says(&workspace.fail(&mine), "--date-order");
    workspace.succeed(&format!("{mine} --date-order dmy"));
    let report = workspace.json("backtest dmy.csv --config out/hailway.toml --starts 20 --json");
    assert_says(&report["days"].to_string(), "2024-06-07");
}

#[test]
fn the_replayed_drivers_keep_the_weekend_that_was_mined() {
    let workspace = town();
    let drivers = || {
        let report = workspace.json(
            "backtest town.gz --config out/hailway.toml --starts 30 --max-distance-m 2000 \
             --from 2024-06-07 --json",
        );
        let mut strategies = report["replay"]["strategies"].as_array().unwrap().iter();
        let drivers = strategies.find(|strategy| strategy["name"] == "drivers");
        drivers.unwrap()["empty_m"].clone()
    };
    workspace.succeed(&format!(
        "{MINE} --count 10 --periods bands --weekend fri,sat"
    ));
    let manifest = workspace.read(FILE);
    let as_mined = drivers();
    workspace.write(
        FILE,
        with_value(&manifest, "weekend", json!(["sat", "sun"])),
    );
    assert_ne!(drivers(), as_mined);

    // In the folders of earlier releases, only the config's periods show the weekend.
    let mut older: Value = serde_json::from_str(&manifest).unwrap();
    let saved = older.as_object_mut().unwrap().remove("weekend");
    assert_eq!(saved, Some(json!(["fri", "sat"])));
    workspace.write(FILE, older.to_string());
    assert_eq!(drivers(), as_mined);
}
