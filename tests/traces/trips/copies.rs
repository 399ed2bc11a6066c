//! The same trips in several files.

use super::{made, mine, table};
use crate::workspace::assert_says;

const HEADER: &str = "pickup_time,pickup_zone,dropoff_zone";

/// Returns 240 trips between three zones, at times rounded to 15 minutes, so that many look alike.
fn coarse(seed: u64) -> Vec<String> {
    let mut random = fastrand::Rng::with_seed(seed);
    let rows = made().map(|mut trip| {
        trip.minute -= trip.minute % 15;
        format!(
            "{},{},{}",
            trip.times()[0],
            random.u8(7..=9),
            random.u8(7..=9)
        )
    });
    rows.collect()
}

fn file(rows: &[String]) -> String {
    table(HEADER, rows.iter().cloned())
}

#[test]
fn files_that_overlap_give_each_trip_once() {
    let rows = coarse(1);
    let whole = mine(&[file(&rows)], "--zones zones.csv");
    assert_says(&whole.said, "Kept 240 trips");
    let wider = rows.iter().rev().map(|row| format!("{row},9.5"));
    for files in [
        vec![file(&rows); 3],
        vec![file(&rows), table(&format!("{HEADER},fare"), wider)],
        vec![file(&rows[..152]), file(&rows[88..])],
        vec![file(&rows[..122]), file(&rows[122..])],
    ] {
        assert_eq!(mine(&files, "--zones zones.csv").points, whole.points);
    }
}

#[test]
fn two_fleets_keep_the_trips_that_look_alike() {
    let said = mine(&[file(&coarse(1)), file(&coarse(2))], "--zones zones.csv").said;
    assert_says(&said, "Kept 480 trips");
}

#[test]
fn a_copy_may_store_its_places_as_32_bit_floats() {
    let header = "pickup_time,pickup_lat,pickup_lon";
    let exact = made().map(|trip| format!("{},{:.6},{}", trip.times()[0], trip.lat, trip.lon));
    let floats = made().map(|trip| format!("{},{},{}", trip.times()[0], trip.lat as f32, trip.lon));
    let said = mine(&[table(header, exact), table(header, floats)], "").said;
    assert_says(&said, "Kept 240 trips");
}
