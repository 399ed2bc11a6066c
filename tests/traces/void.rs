//! Fixes that the tracker marked as invalid, and times that are split or too coarse.

use crate::town::shipped_rows;
use crate::workspace::{Workspace, assert_says};

/// Returns a workspace whose `traces.csv` has a row for each of the town's first fixes.
fn with_rows(header: &str, row: impl Fn(usize, &[&str]) -> String) -> Workspace {
    let workspace = Workspace::with(&[]);
    let mut rows = shipped_rows();
    rows.sort();
    let lines = rows.iter().take(4_000).enumerate();
    let lines = lines.map(|(number, line)| row(number, &Vec::from_iter(line.split(','))) + "\n");
    workspace.write(
        "traces.csv",
        format!("{header}\n{}", String::from_iter(lines)),
    );
    workspace
}

const MINE: &str = "mine traces.csv --out out";

#[test]
fn only_fixes_marked_invalid_are_dropped() {
    for (heading, good, odd, dropped) in [
        ("valid", "true", "false", 400),
        ("is_valid", "", "0", 400),
        ("gps_status", "A", "V", 400),
        ("定位状态", "1", "0", 400),
        ("fix_status", "0", "1", 0),
        ("valid", "0", "0", 0),
        ("status", "O", "V", 0),
        ("status", "ok", "cancelled", 0),
        ("fare", "3", "-3", 0),
    ] {
        let row = |number: usize, cells: &[&str]| {
            let mark = if number % 10 == 3 { odd } else { good };
            format!("{},{mark}", cells.join(","))
        };
        let workspace = with_rows(&format!("cab,time,lat,lon,occupied,{heading}"), row);
        assert_says(
            &workspace.succeed(MINE),
            &format!(" {dropped}  marked invalid"),
        );
    }
}

#[test]
fn a_fix_may_have_a_date_with_midnight_and_a_column_of_am_and_pm() {
    let plain = with_rows("cab,time,lat,lon,occupied", |_, cells| cells.join(","));
    let split = with_rows("cab,date,time,half,lat,lon,occupied", |_, cells| {
        let time: jiff::Timestamp = cells[1].parse().unwrap();
        let time = time.strftime("%F 00:00:00,%I:%M:%S,%p");
        format!("{},{time},{}", cells[0], cells[2..].join(","))
    });
    let points = [plain, split].map(|workspace| {
        workspace.succeed(&format!("{MINE} --periods hourly --utc --timezone UTC"));
        let mut files = workspace.contents("out");
        files.retain(|name, _| name.starts_with("points"));
        files
    });
    assert_eq!(points[0], points[1]);
}

#[test]
fn fixes_cut_to_the_hour_are_named_as_the_cause() {
    let workspace = with_rows("cab,time,lat,lon,occupied", |_, cells| {
        format!(
            "{},{}:00:00,{}",
            cells[0],
            &cells[1][..13],
            cells[2..].join(",")
        )
    });
    assert_says(&workspace.fail(MINE), "only dates, whole hours");
}
