//! The same made-up trips in each layout that has coordinates.

use super::{Made, SPOTS, made, table};
use crate::workspace::{Workspace, assert_near, assert_says};

const YELLOW: &str = "VendorID,tpep_pickup_datetime,tpep_dropoff_datetime,trip_distance,\
                      pickup_longitude,pickup_latitude,dropoff_longitude,dropoff_latitude,tip_amount";

fn yellow(trip: Made) -> String {
    let times = trip.times().join(",");
    format!("1,{times},1.74,{},{}", trip.places(), trip.cab % 2)
}

/// Returns what `mine` said, and the workspace with its folder.
fn mined(text: &str, flags: &str) -> (String, Workspace) {
    let workspace = Workspace::with(&[]);
    workspace.write("trips.csv", text);
    let said = workspace.succeed(&format!("mine trips.csv --out out {flags}"));
    (said, workspace)
}

#[test]
fn the_chance_follows_from_the_rate_of_pickups() {
    let (said, workspace) = mined(&table(YELLOW, made().map(yellow)), "");
    assert_says(&said, "Kept 240 trips, from 2024-03-04 to 2024-03-05");
    assert_says(&said, "a queue cannot be told");
    assert_says(&said, "detour factor of 1.4 at 28 km/h");
    let points = workspace.points("out/points.csv");
    assert_eq!(points.len(), 2);
    for (point, ((_, lon), pickups)) in points.iter().zip(SPOTS.into_iter().zip([160.0, 80.0])) {
        assert_near(point.number("lon"), lon, 1e-4);
        assert_near(point.number("capacity"), pickups / 48.0, 1e-3);
        // A cab sees a third of those who wait within 75 m, in 12 hours.
        let waiting = pickups * 200.0 / 3.0 / 43_200.0;
        assert_near(point.number("probability"), 1.0 - f64::exp(-waiting), 0.002);
        assert_eq!(point.0["passes"], "");
    }
    workspace.succeed("recommend --config out/hailway.toml --lat 40.75 --lon -73.98");
}

#[test]
fn every_layout_gives_the_same_points() {
    let points = |text: &str, flags| {
        let (_, workspace) = mined(text, flags);
        workspace.read("out/points.csv")
    };
    let expected = points(&table(YELLOW, made().map(yellow)), "");
    let of_2009 = "vendor_name,Trip_Pickup_DateTime,Trip_Dropoff_DateTime,Trip_Distance,Start_Lon,Start_Lat,End_Lon,End_Lat,Tip_Amt";
    let of_2013 = |trip: Made| {
        format!(
            "C{},H,{},360,1.74,{},CSH,9,0,0,0,0,9",
            trip.cab,
            trip.times().join(","),
            trip.places()
        )
    };
    let from_portal = |trip: Made| {
        yellow(trip)
            .replace("2024-03-04", "03/04/2024")
            .replace("2024-03-05", "03/05/2024")
    };
    let with_points =
        |trip: Made| format!("{};POINT ({} {:.6})", trip.times()[0], trip.lon, trip.lat);
    let pickups_only = |trip: Made| format!("{},{:.6},{}", trip.times()[0], trip.lat, trip.lon);
    for (text, flags) in [
        (table(of_2009, made().map(yellow)), ""),
        (table(YELLOW, made().map(from_portal)), ""),
        (table("", made().map(of_2013)).trim_start().to_owned(), ""),
        (
            table("started_at;start_location", made().map(with_points)),
            "",
        ),
        (
            table("Zeit,Breite,Länge", made().map(pickups_only)),
            "--columns pickup_time,pickup_lat,pickup_lon",
        ),
    ] {
        assert_eq!(points(&text, flags), expected, "{}", &text[..150]);
    }
}

#[test]
fn bad_rows_are_counted_and_change_no_point() {
    let clean = table(YELLOW, made().map(yellow));
    let times = "2024-03-04 09:00:00,2024-03-04 09:06:00";
    let places = "-73.99,40.75,-73.99,40.77";
    let bad = [
        ("unreadable", format!("1,soon,later,1,{places},0")),
        (
            "with a stray date",
            format!("1,{},1,{places},0", times.replace("2024", "2009")),
        ),
        ("with a blank place", format!("1,{times},1,,,,,0")),
        ("at 0, 0", format!("1,{times},1,0,0,0,0,0")),
        (
            "far from all others",
            format!("1,{times},1,40.75,-73.99,40.77,-73.99,0"),
        ),
        ("duplicates", made().map(yellow).next().unwrap()),
        (
            "that went nowhere",
            "1,2024-03-04 09:00:00,2024-03-04 09:00:05,0,-73.99,40.75,-73.99,40.75,0".to_owned(),
        ),
    ];
    let (said, workspace) = mined(&table(&clean, bad.iter().map(|(_, row)| row.clone())), "");
    for (rule, _) in bad {
        assert_says(&said, &format!(" 1  {rule}"));
    }
    let (_, from_clean) = mined(&clean, "");
    assert!(workspace.contents("out") == from_clean.contents("out"));
}

#[test]
fn portos_calls_and_stands_are_no_hails() {
    let header = r#""TRIP_ID","CALL_TYPE","TAXI_ID","TIMESTAMP","POLYLINE""#;
    let porto = |second_spot: &'static str| {
        let row = move |trip: Made| {
            let path = (0..=24)
                .map(|step| format!("[{},{}]", trip.lon, trip.lat + f64::from(step) * 0.00075));
            let time = 1_709_510_400 + (trip.day - 4) * 86_400 + trip.minute * 60;
            let kind = ["C", second_spot][trip.spot];
            let path = path.collect::<Vec<_>>().join(",");
            let cab = trip.minute / 3 % 5;
            format!(r#""1","{kind}","{cab}","{time}","[{path}]""#)
        };
        let empty = r#""1","C","1","1709540000","[]""#.to_owned();
        mined(&table(header, made().map(row).chain([empty])), "")
    };
    let chances = |workspace: &Workspace| -> Vec<_> {
        workspace
            .points("out/points.csv")
            .iter()
            .map(|point| point.number("probability") > 0.0)
            .collect()
    };
    let (said, hails) = porto("C");
    assert_says(&said, " 1  with a blank place");
    assert_says(&said, "detour factor of 1 at 20 km/h");
    assert_eq!(chances(&hails), [true, true]);
    let (_, calls) = porto("A");
    assert_eq!(chances(&calls), [true]);
    let (_, stands) = porto("B");
    assert_eq!(chances(&stands), [true, false]);
    assert!(stands.points("out/points.csv")[1].number("wait_probability") > 0.0);
}

#[test]
fn what_cannot_be_mined_says_why() {
    let workspace = Workspace::with(&[]);
    workspace.write("trips.csv", table(YELLOW, made().map(yellow)));
    workspace.write(
        "addresses.csv",
        "pickup_time,dropoff_time,address,tip\n10:00,10:05,Main St,0\n",
    );
    workspace.write("zones.csv", "id,lat,lon\n1,40.75,-73.99\n");
    workspace.write(
        "fixes.csv",
        "cab,time,lat,lon,occupied\na,1709540000,40.75,-73.99,0\n",
    );
    for (arguments, expected) in [
        (
            "addresses.csv",
            "seems to hold trip records, but no column is known to be pickup_lat",
        ),
        (
            "fixes.csv trips.csv",
            "this holds trip records. Give them apart",
        ),
        (
            "trips.csv --zones zones.csv",
            "--zones cannot place these trips",
        ),
        ("trips.csv --from 2025-01-01", "240  outside the dates"),
        (
            "trips.csv --columns pickup_time,pickup_lat,occupied",
            "\"occupied\" is no column of a trip",
        ),
    ] {
        assert_says(
            &workspace.fail(&format!("mine --out out {arguments}")),
            expected,
        );
    }
    assert!(!workspace.path("out").exists());
}

#[test]
fn whole_numbers_are_read_in_the_unit_that_puts_them_in_a_city() {
    let header = "pickup_time,pickup_lat,pickup_lon";
    let rows = |one: f64| {
        let row = |trip: Made| {
            let [time, _] = trip.times();
            format!("{time},{:.0},{:.0}", trip.lat * one, trip.lon * one)
        };
        table(header, made().map(row))
    };
    for (one, unit) in [(1e6, "in millionths"), (1e7, "in ten-millionths")] {
        let (said, workspace) = mined(&rows(one), "");
        assert_says(&said, unit);
        let best = &workspace.points("out/points.csv")[0];
        let (_, lon) = SPOTS[0];
        assert_near(best.number("lon"), lon, 1e-4);
    }
    let workspace = Workspace::with(&[]);
    workspace.write("trips.csv", rows(30_000.0));
    assert_says(&workspace.fail("mine trips.csv --out out"), "in degrees");
}
