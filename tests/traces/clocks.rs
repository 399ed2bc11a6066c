//! Clocks that are in another zone, go back, are wrong or have no seconds.

use jiff::Timestamp;

use crate::reading::with_times;
use crate::simulation::{DAY_S, Fix, START, ZONE, fleet, fleet_reporting_every};
use crate::workspace::{HEADER, Workspace, assert_near, assert_says, row, table};

const LOCAL: &str = "%Y-%m-%d %H:%M:%S";
const CYCLE_S: i64 = 1024 * 7 * DAY_S;

fn moved(fixes: &[Fix], seconds: impl Fn(&Fix) -> i64) -> Vec<Fix> {
    let moved = |fix: &Fix| Fix {
        time: fix.time + seconds(fix),
        ..*fix
    };
    let mut fixes: Vec<_> = fixes.iter().map(moved).collect();
    fastrand::Rng::with_seed(1).shuffle(&mut fixes);
    fixes
}

fn in_utc(fixes: &[Fix]) -> String {
    table(HEADER, fixes, |fix| {
        let time = Timestamp::from_second(fix.time).unwrap().strftime(LOCAL);
        row(fix).replace(&fix.time.to_string(), &time.to_string())
    })
}

/// Mines `text` beside the workspace's own traces, into `out` and `clean`.
fn mine_both(workspace: &Workspace, text: &str, flags: &str) -> String {
    workspace.write("other.csv", text);
    workspace.succeed(&format!(
        "mine traces.csv --out clean --timezone {ZONE} {flags}"
    ));
    workspace.succeed(&format!(
        "mine other.csv --out out --timezone {ZONE} {flags}"
    ))
}

#[track_caller]
fn assert_same_points(workspace: &Workspace) {
    assert_eq!(
        workspace.read("out/points.csv"),
        workspace.read("clean/points.csv")
    );
}

#[track_caller]
fn assert_similar_points(workspace: &Workspace, share: f64) {
    for column in ["pickups", "passes", "capacity"] {
        let [found, expected] = ["out/points.csv", "clean/points.csv"].map(|name| {
            workspace
                .points(name)
                .iter()
                .map(|point| point.number(column))
                .sum()
        });
        assert_near(found, expected, expected * share);
    }
}

#[test]
fn utc_is_known_by_the_heading_or_a_flag_that_backtest_remembers() {
    let fixes = fleet(10, 1);
    let workspace = Workspace::with(&fixes);
    let text = in_utc(&fixes);
    for (heading, flags) in [
        ("time_utc", ""),
        ("Time (GMT)", ""),
        ("seen_zulu", "--columns cab,time,lat,lon,occupied"),
        ("time", "--columns cab,time_utc,lat,lon,occupied"),
        ("time", "--utc"),
    ] {
        let text = text.replace("time", heading);
        mine_both(&workspace, &text, &format!("--hours 6-12 {flags}"));
        assert_same_points(&workspace);
    }
    let [ours, clean] = ["other.csv", "traces.csv"].map(|traces| {
        workspace.json(&format!(
            "backtest {traces} --config out/hailway.toml --starts 9 --json"
        ))
    });
    assert!(clean["calibration"][0].is_object(), "{clean}");
    assert_eq!(ours["calibration"], clean["calibration"]);

    workspace.write("named.csv", text.replace("time", "time_utc"));
    let output = workspace.succeed("mine named.csv --out out --hours 6-12");
    assert_says(&output, "the hours are those of UTC");
}

#[test]
fn times_in_an_hour_that_was_skipped_suggest_utc() {
    let sixth_of_october = 1_728_172_800;
    let fixes = moved(&fleet(3, 1), |_| sixth_of_october - START);
    let workspace = Workspace::with(&fixes);
    assert_says(&mine_both(&workspace, &in_utc(&fixes), ""), "add --utc");
    assert!(!mine_both(&workspace, &with_times(&fixes, LOCAL), "").contains("--utc"));
}

#[test]
fn the_hour_that_repeats_keeps_its_pickups() {
    // On 7 April 2024, 2 to 3 am came twice.
    let one_o_clock = 1_712_413_800;
    for interval_s in [10, 47, 60] {
        let mut fixes = fleet_reporting_every(interval_s, 20, 1);
        // Some cabs stop in the first round, and some start in the second.
        fixes.retain(|fix| match (fix.cab, (fix.time - START) / 60) {
            (0..3, minute) => minute < 100,
            (3..6, minute) => (140..240).contains(&minute),
            (_, minute) => minute < 240,
        });
        let fixes = moved(&fixes, |_| one_o_clock - START);
        let workspace = Workspace::with(&fixes);
        let output = mine_both(&workspace, &with_times(&fixes, LOCAL), "");
        assert_says(&output, "the clocks went back on 2024-04-07");
        assert_says(&output, " 0  impossible jumps");
        assert_similar_points(&workspace, 0.01);
        if interval_s == 60 {
            let output = workspace.succeed("mine other.csv --out out");
            assert_says(&output, "give --timezone to keep them");
        }
    }
}

#[test]
fn dates_that_are_1024_weeks_off_join_the_others() {
    let fixes = fleet(6, 1);
    let workspace = Workspace::with(&fixes);
    let some_cabs: fn(&Fix) -> bool = |fix| fix.cab < 4;
    for is_off in [some_cabs, |fix| fix.time > START + DAY_S / 2] {
        let off = moved(&fixes, |fix| -CYCLE_S * i64::from(is_off(fix)));
        // Adelaide had no summer time in June 2024, nor on 22 October 2004.
        for text in [table(HEADER, &off, row), with_times(&off, LOCAL)] {
            let output = mine_both(&workspace, &text, "--from 2024-06-07");
            assert_says(&output, "1,024 weeks");
            assert_same_points(&workspace);
        }
    }
    let all = table(HEADER, &moved(&fixes, |_| -CYCLE_S), row);
    mine_both(&workspace, &all, "");
    assert_same_points(&workspace);
    let output = workspace.fail("mine other.csv --out out --from 2024-06-07");
    assert_says(&output, "1,024 weeks earlier");
}

#[test]
fn stray_dates_do_not_lower_the_capacity() {
    let fixes = fleet(6, 1);
    let workspace = Workspace::with(&fixes);
    let text = |cabs, days| {
        let shift = |fix: &Fix| days * DAY_S * i64::from(fix.cab < cabs);
        table(HEADER, &moved(&fixes, shift), row)
    };
    for (cabs, days) in [(1, 14), (2, -9000)] {
        let output = mine_both(&workspace, &text(cabs, days), "");
        assert_says(&output, "dated apart from the rest");
        assert_same_points(&workspace);
    }
    assert_says(
        &mine_both(&workspace, &text(3, 365), ""),
        "the dates lie far apart",
    );
    assert!(!mine_both(&workspace, &text(3, 14), "").contains("apart"));
}

#[test]
fn times_without_seconds_keep_their_fixes() {
    for interval_s in [10, 30, 45] {
        let fixes = moved(&fleet_reporting_every(interval_s, 4, 1), |_| 0);
        let workspace = Workspace::with(&fixes);
        let output = mine_both(&workspace, &with_times(&fixes, "%Y-%m-%d %H:%M"), "");
        assert_says(&output, "times have no seconds");
        assert_says(&output, " 0  duplicates");
        assert_says(&output, " 0  impossible jumps");
        assert_similar_points(&workspace, 0.01);
    }
}
