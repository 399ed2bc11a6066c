//! Trips whose places are only zones.

use super::{Made, SPOTS, ZONES, made, mine, table};
use crate::workspace::{Workspace, assert_near, assert_says};

const GREEN: &str =
    "VendorID,lpep_pickup_datetime,lpep_dropoff_datetime,PULocationID,DOLocationID,trip_type";

fn green() -> Workspace {
    let workspace = Workspace::with(&[]);
    let row = |trip: Made| format!("2,{},{},9,1", trip.times().join(","), 7 + trip.spot);
    let unknown = "2,2024-03-04 09:00:00,2024-03-04 09:06:00,264,9,1".to_owned();
    workspace.write("trips.csv", table(GREEN, made().map(row).chain([unknown])));
    workspace.write("zones.csv", ZONES);
    workspace
}

#[test]
fn each_zone_with_a_pickup_is_one_point() {
    let workspace = green();
    assert_says(
        &workspace.fail("mine trips.csv --out out"),
        "add --zones FILE",
    );
    let said = workspace.succeed(
        "mine trips.csv --zones zones.csv --out out --periods hourly --timezone America/New_York",
    );
    for expected in [
        "its chance is rough",
        " 1  in an unknown zone",
        "left out: 9 (North)",
    ] {
        assert_says(&said, expected);
    }
    for file in ["out/points.csv", "out/points-hour-09.csv"] {
        let points = workspace.points(file);
        let labels: Vec<_> = points
            .iter()
            .map(|point| (&*point.0["id"], &*point.0["name"], point.number("lon")))
            .collect();
        assert_eq!(labels, [("7", "West", -73.99), ("8", "East", -73.97)]);
    }
    // The zones lie 1,685 m apart, and a cab sees 50 m of that width.
    let waiting = 160.0 * 200.0 / 43_200.0 * 50.0 / 1_685.0;
    let best = &workspace.points("out/points.csv")[0];
    assert_near(best.number("probability"), waiting, 0.001);
    workspace.succeed("check --config out/hailway.toml");
    let refusal =
        workspace.fail("mine trips.csv --zones zones.csv --at-points zones.csv --out other");
    assert_says(&refusal, "--at-points");
}

#[test]
fn chicagos_centres_need_no_file_of_zones() {
    let portal = "Trip ID,Taxi ID,Trip Start Timestamp,Trip End Timestamp,Trip Seconds,Pickup Census Tract,\
                  Pickup Community Area,Pickup Centroid Latitude,Pickup Centroid Longitude";
    let row = |(number, trip): (usize, Made)| {
        let (lat, lon) = SPOTS[trip.spot];
        let hour = trip.minute / 60;
        let clock = (hour + 11) % 12 + 1;
        let half = if hour < 12 { "AM" } else { "PM" };
        let time = format!(
            "03/{:02}/2024 {clock:02}:{:02}:00 {half}",
            trip.day,
            trip.minute % 60 / 15 * 15
        );
        let tract = ["", "17031081500"][trip.spot];
        format!(
            "t{number},c{},{time},{time},{},{tract},8,{lat},{lon}",
            trip.cab,
            200 + number
        )
    };
    for header in [portal.to_owned(), portal.to_lowercase().replace(' ', "_")] {
        let workspace = Workspace::with(&[]);
        workspace.write("trips.csv", table(&header, made().enumerate().map(row)));
        let said = workspace.succeed("mine trips.csv --out out");
        assert_says(&said, "Kept 240 trips, from 2024-03-04 to 2024-03-05");
        assert_says(&said, "its chance is rough");
        let points = workspace.points("out/points.csv");
        let found: Vec<_> = points
            .iter()
            .map(|point| (&*point.0["id"], point.number("pickups")))
            .collect();
        assert_eq!(found, [("8", 160.0), ("17031081500", 80.0)]);
    }
}

#[test]
fn a_backtest_in_zones_calibrates_and_says_what_it_cannot_do() {
    let workspace = green();
    workspace.succeed("mine trips.csv --zones zones.csv --out out --until 2024-03-04");
    let command = "backtest trips.csv --config out/hailway.toml --from 2024-03-05 --json";
    let report = workspace.json(command);
    assert!(report["replay"].is_null() && report["drivers"].is_null());
    let deciles = report["calibration"].as_array().unwrap();
    assert_eq!(deciles.len(), 2);
    for decile in deciles {
        let mined = decile["mined"].as_f64().unwrap();
        let observed = decile["observed"]["value"].as_f64().unwrap();
        assert_near(mined / observed, 1.0, 0.03);
    }
    assert_eq!(
        report,
        workspace.json(&format!("{command} --zones zones.csv"))
    );
    // Every trip ends in the one zone that is no point.
    assert_eq!(report["routes"]["starts"], 120);
    assert_says(
        &report["limits"].to_string(),
        "no replay, since the places are only zones",
    );
}

#[test]
fn zones_may_be_named_or_padded_under_bare_headings() {
    let mined = |header: &str, zones: [&str; 2]| {
        let row = |trip: Made| format!("{},{},9", trip.times().join(","), zones[trip.spot]);
        mine(&[table(header, made().map(row))], "--zones zones.csv").points
    };
    let usual = "pickup_time,dropoff_time,pickup_zone,dropoff_zone";
    let expected = mined(usual, ["7", "8"]);
    for (header, zones) in [
        (usual, ["007", "08.0"]),
        (usual, ["West", "EAST"]),
        ("pickup,dropoff,pickup_zone,dropoff_zone", ["7", "8"]),
        ("pickup_time,dropoff_time,pickup,dropoff", ["West", "8"]),
        ("start,end,from,to", ["7", "8"]),
    ] {
        assert_eq!(mined(header, zones), expected, "{header} {zones:?}");
    }
}

#[test]
fn an_unknown_zone_is_shown_and_a_shared_name_is_not_guessed() {
    let workspace = green();
    workspace.write("zones.csv", ZONES.replace("East", "West"));
    let rows = made().map(|trip| format!("{},West", trip.times()[0]));
    workspace.write("trips.csv", table("pickup_time,pickup_zone", rows));
    let said = workspace.fail("mine trips.csv --zones zones.csv --out out");
    assert_says(&said, "line 2: \"West\" is not the id or name of one zone");
}

#[test]
fn the_cab_is_found_under_its_foreign_headings() {
    for heading in ["id_taxi", "ID Vehículo", "Fahrzeug-Nr", "placa"] {
        let row = |trip: Made| format!("{},{},7", trip.cab, trip.times()[0]);
        let header = format!("{heading},pickup_time,pickup_zone");
        let said = mine(&[table(&header, made().map(row))], "--zones zones.csv").said;
        assert_says(&said, "as cab,pickup_time,pickup_zone.");
    }
}
