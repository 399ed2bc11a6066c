//! Times that are coarse, split over columns, or on a 12-hour clock.

use super::{Made, Mined, made, mine, table};
use crate::workspace::{assert_near, assert_says};

fn with_times(headings: &str, cells: impl Fn(&Made) -> String, flags: &str) -> Mined {
    let row = |trip: Made| format!("{},{:.6},{}", cells(&trip), trip.lat, trip.lon);
    let header = format!("{headings},pickup_lat,pickup_lon");
    mine(&[table(&header, made().map(row))], flags)
}

fn exact() -> Mined {
    with_times("pickup_time", |trip| trip.times()[0].clone(), "")
}

fn date(trip: &Made) -> String {
    format!("2024-03-{:02}", trip.day)
}

fn clock_12(trip: &Made) -> String {
    format!(
        "{}:{:02}",
        (trip.minute / 60 + 11) % 12 + 1,
        trip.minute % 60
    )
}

fn best_chance(mined: &Mined) -> f64 {
    let best = mined.points.lines().nth(1).unwrap();
    best.split(',').nth(3).unwrap().parse().unwrap()
}

#[test]
fn coarse_times_leave_the_time_observed_as_it_was() {
    let expected = best_chance(&exact());
    for (minutes, flags) in [(30, ""), (60, "--timezone Asia/Kolkata"), (120, "")] {
        let cut = |trip: &Made| {
            let minute = trip.minute - trip.minute % minutes;
            Made { minute, ..*trip }.times()[0].clone()
        };
        let mined = with_times("pickup_time", cut, flags);
        assert_says(&mined.said, &format!("steps of {minutes} minutes"));
        assert_near(best_chance(&mined), expected, 0.002);
    }
}

#[test]
fn dates_alone_count_as_whole_days() {
    let expected = 1.0 - f64::exp(-160.0 * 200.0 / 172_800.0 / 3.0);
    for midnight in ["", " 00:00:00", "T00:00:00Z"] {
        let flags = "--timezone America/New_York";
        let mined = with_times("pickup_date", |trip| date(trip) + midnight, flags);
        assert_says(&mined.said, "only dates");
        assert_near(best_chance(&mined), expected, 0.004);
    }
}

#[test]
fn a_time_may_be_split_over_columns() {
    let expected = exact();
    assert!(!expected.said.contains("12-hour") && !expected.said.contains("steps of"));
    for (headings, form) in [
        ("pickup_date,pickup_time,am_pm", "DATE,H12,HALF"),
        ("meridiem,pickup_time", "HALF,DATE H12"),
        ("pickup_date,pickup_time", "DATE 00:00:00,H24"),
        ("pickup_date,pickup_time", "DATET00:00:00.000Z,H24"),
        ("pickup_date,pickup_time", "DATE 12:00:00 AM,H12 HALF"),
        ("pickup_date,pickup_time", "DATE,1899-12-30 H24"),
        ("pickup_date,pickup_time,state", "DATE,H24,AM"),
    ] {
        let cells = |trip: &Made| {
            form.replace("DATE", &date(trip))
                .replace("H12", &clock_12(trip))
                .replace("H24", &trip.times()[0][11..])
                .replace("HALF", if trip.minute < 720 { "a.m." } else { "PM" })
        };
        assert_eq!(
            with_times(headings, cells, "").points,
            expected.points,
            "{form}"
        );
    }
}

#[test]
fn a_12_hour_clock_without_its_halves_brings_a_warning() {
    let cells = |trip: &Made| format!("{} {}", date(trip), clock_12(trip));
    assert_says(&with_times("pickup_time", cells, "").said, "12-hour clock");
}
