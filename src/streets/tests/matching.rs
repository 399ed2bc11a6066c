//! The matcher, and the preference for blocks with fares.

use super::simulated_drives::accuracy;
use super::sketch::{EAST, Sketch, at};
use crate::geo::great_circle::Position;
use crate::geo::heading::Heading;
use crate::memory::MemoryBudget;
use crate::streets::matching::{Matcher, MatchingNetwork, Observation};
use crate::streets::{BlockChance, Metric, Region, StreetMap};

#[test]
fn simulated_drives_are_recovered() {
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/config/town/town.osm");
    let centre = Position::from_lat_lon(36.01, -39.98).unwrap();
    let region = Region::around(&[centre.into()], 5_000.0);
    let map = StreetMap::read(file.as_ref(), &region, MemoryBudget::all_free()).unwrap();
    for (interval_s, noise_m, min_share) in [
        (10, 5.0, 0.99),
        (10, 20.0, 0.98),
        (30, 10.0, 0.98),
        (60, 10.0, 0.97),
        (120, 10.0, 0.8),
    ] {
        let [recall, precision] = accuracy(&map, interval_s, noise_m);
        assert!(recall >= min_share, "{interval_s} s: {recall}");
        assert!(precision >= min_share, "{interval_s} s: {precision}");
    }
}

/// Matches one fix a minute, and returns the number of fixes in each drive.
fn drives(sketch: &Sketch, places: &[(f64, f64)]) -> Vec<usize> {
    let fix = |(&(east_m, north_m), minute): (_, u32)| Observation {
        time: 60 * minute,
        place: at(east_m, north_m).into(),
    };
    let map = sketch.map();
    let fixes: Vec<_> = places.iter().zip(0..).map(fix).collect();
    let drives = Matcher::new(&MatchingNetwork::new(&map)).drives(&fixes);
    drives.iter().map(|drive| drive.fixes.len()).collect()
}

#[test]
fn a_drive_ends_where_no_street_leads_on_and_skips_a_fix_far_from_any() {
    let far_round = format!("a{0}b\n\n\nd{0}c", " ".repeat(59));
    let sketch = Sketch::new(&far_round).streets("abcd");
    let jump = [(100.0, 0.0), (400.0, 0.0), (400.0, -300.0), (100.0, -300.0)];
    assert_eq!(drives(&sketch, &jump), [2, 2]);
    let outlier = [(100.0, 0.0), (250.0, 900.0), (400.0, 0.0)];
    assert_eq!(drives(&sketch, &outlier), [2]);
}

#[test]
fn a_leg_takes_a_little_longer_way_with_fares_and_reports_its_true_length() {
    let drive = |rows_down: usize| {
        let across = " ".repeat(59);
        let down = "\n".repeat(rows_down);
        let drawing = format!("a1b{across}c2d{down}  e{across}f");
        let sketch = Sketch::new(&drawing).streets("ab bc cd be ef fc");
        let mut map = sketch.map();
        map.prefer_fares(&[BlockChance {
            position: at(600.0, rows_down as f64 * -100.0),
            heading: Heading::from_degrees(90.0),
            probability: 0.2,
        }]);
        let from = sketch.anchors(&map, '1', EAST);
        let to = sketch.anchors(&map, '2', EAST);
        let path = sketch.path(&map, EAST, Metric::Distance).unwrap();
        let leg_m = map.router(Metric::Distance).legs_from(&from, &to, 9e3)[0];
        assert!((path.measure(map.topology(), Metric::Distance) - leg_m).abs() < 0.01);
        leg_m.round()
    };
    assert_eq!((drive(1), drive(12)), (3300.0, 3100.0));
}
