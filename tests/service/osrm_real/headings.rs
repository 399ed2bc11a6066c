//! Headings, a place to end at, and the line, through OSRM.

use super::server::Osrm;
use crate::streets::lines;
use crate::support::*;

/// On Mission Street, which is two-way and runs at 45°. Each is a longitude and a latitude.
const CAB: [f64; 2] = [-122.40704, 37.78229];
const POINT: [f64; 2] = [-122.40521, 37.78374];
const DEPOT: [f64; 2] = [-122.39700, 37.78250];

/// The metres of OSRM's own route, with a bearing or none for each place.
fn metres(osrm: &Osrm, places: [[f64; 2]; 2], bearings: &str) -> f64 {
    let route = osrm.ask("route", &places, &format!("bearings={bearings}"));
    number(&route["routes"][0]["distance"])
}

#[test]
#[ignore = "needs a real OSRM; .ci/osrm.sh runs it"]
fn legs_and_line_keep_to_the_headings_and_go_on_to_the_place() {
    let osrm = Osrm::start();
    let folder = Folder::new();
    let [lon, lat] = CAB;
    let [end_lon, end_lat] = DEPOT;
    let mut first_legs = Vec::new();
    for serving in [45, 225] {
        let points = format!(
            "id,lat,lon,probability,heading\na,{},{},0.9,{serving}\n",
            POINT[1], POINT[0]
        );
        let service = Service::with_points(&folder, &points, &["--osrm", &osrm.url]);
        for facing in [45, 225] {
            let answer = service.get(&format!(
                "/recommend?lat={lat}&lon={lon}&heading={facing}&max_distance_m=20000\
                 &destination_lat={end_lat}&destination_lon={end_lon}&geometry=true"
            ));
            let answer = answer.ok();
            assert_eq!(ids(&answer), ["a"]);
            assert!(answer["first_leg"] == "osrm" && answer["last_leg"]["source"] == "osrm");
            let first_m = metres(&osrm, [CAB, POINT], &format!("{facing},20;{serving},20"));
            let last_m = metres(&osrm, [POINT, DEPOT], &format!("{serving},20;"));
            let line = lines::of_polyline(&answer);
            for (found, expected) in [
                (number(&answer["route"][0]["leg_m"]), first_m),
                (number(&answer["last_leg"]["distance_m"]), last_m),
                (lines::length_m(&line), first_m + last_m),
            ] {
                let is_close = (found / expected - 1.0).abs() < 0.005;
                assert!(is_close, "{found} is not {expected} in {answer}");
            }
            assert!(lines::length_m(&[line[0], (lat, lon)]) < 30.0);
            assert!(lines::length_m(&[line[line.len() - 1], (end_lat, end_lon)]) < 60.0);
            first_legs.push(first_m);
        }
    }
    // Only a cab that faces the point, and serves it that way, needs no loop.
    let is_longer = |leg_m: &f64| *leg_m > first_legs[0] + 100.0;
    assert!(first_legs[1..].iter().all(is_longer), "{first_legs:?}");
}
