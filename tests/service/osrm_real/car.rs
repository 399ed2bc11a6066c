//! OSRM as the source of legs, for cars in downtown San Francisco.

use serde_json::{Value, json};

use super::server::Osrm;
use crate::support::*;

const CAB: [f64; 2] = [-122.4051, 37.7838];
const ASK: &str = "/recommend?lat=37.7838&lon=-122.4051&max_distance_m=4000";

impl Osrm {
    /// Checks that every leg of an answer for a cab at `CAB` is as long as the server says.
    fn assert_legs(&self, answer: &Value, leg: &str, cells: &str) {
        assert_eq!(answer["first_leg"], "osrm");
        let stops = answer["route"].as_array().unwrap();
        assert!(stops.len() > 1);
        let corners = stops
            .iter()
            .map(|stop| [number(&stop["lon"]), number(&stop["lat"])]);
        let corners: Vec<_> = std::iter::once(CAB).chain(corners).collect();
        let table = self.ask("table", &corners, "annotations=distance,duration");
        for (place, stop) in stops.iter().enumerate() {
            assert_close(&stop[leg], number(&table[cells][place][place + 1]));
        }
    }

    fn serve_downtown(&self) -> Service {
        Service::start(&["--points", &sample("sf-18h-downtown"), "--osrm", &self.url])
    }
}

#[test]
#[ignore = "needs a real OSRM; .ci/osrm.sh runs it"]
fn legs_equal_the_servers_own_table() {
    let osrm = Osrm::start();
    let service = osrm.serve_downtown();
    osrm.assert_legs(&service.get(ASK).ok(), "leg_m", "distances");
    let by_time = service.get("/recommend?lat=37.7838&lon=-122.4051&objective=time");
    osrm.assert_legs(&by_time.ok(), "leg_s", "durations");
    assert!((1.1..2.5).contains(&number(&service.status()["detour_factor"])));
}

#[test]
#[ignore = "needs a real OSRM; .ci/osrm.sh runs it"]
fn more_points_and_cabs_than_one_table_holds_pass_the_default_limit() {
    let osrm = Osrm::start();
    let folder = Folder::new();
    for (count, cabs) in [(150, 101), (1000, 5)] {
        let flags = [
            "--osrm",
            &osrm.url,
            "--osrm-timeout-s",
            "10",
            "--fill-budget-s",
            "0",
        ];
        let service = Service::with_points(&folder, &grid(count), &flags);
        osrm.assert_legs(&service.get(ASK).ok(), "leg_m", "distances");
        let cab = |id| json!({"id": id, "lat": CAB[1], "lon": CAB[0], "max_distance_m": 2000});
        let cabs: Vec<_> = (0..cabs).map(cab).collect();
        let fleet = service
            .post("/recommend/fleet", &json!({"cabs": cabs}))
            .ok();
        osrm.assert_legs(&fleet["cabs"][1], "leg_m", "distances");
        let last = fleet["cabs"].as_array().unwrap().last().unwrap();
        osrm.assert_legs(last, "leg_m", "distances");
    }
    let points = folder.write("points.csv", grid(150));
    run(&[
        "check",
        "--points",
        &points,
        "--osrm",
        &osrm.url,
        "--osrm-table-size",
        "150",
    ])
    .assert_failed_with(&["osrm_table_size"]);
}

#[test]
#[ignore = "needs a real OSRM; .ci/osrm.sh runs it"]
fn the_airport_is_refused_by_name_as_a_point_and_estimated_as_a_cab() {
    let osrm = Osrm::start();
    let folder = Folder::new();
    let points =
        "id,name,lat,lon,probability\nh1,,37.788,-122.408,0.3\nsfo,Airport,37.6155,-122.39,0.9\n";
    let check = run(&[
        "check",
        "--points",
        &folder.write("p.csv", points),
        "--osrm",
        &osrm.url,
    ]);
    check.assert_failed_with(&["\"sfo\" (\"Airport\")", "osrm_max_snap_m"]);
    assert!(!check.stderr.contains("h1"));

    let service = osrm.serve_downtown();
    let answer = service
        .get("/recommend?lat=37.6155&lon=-122.39&max_distance_m=50000")
        .ok();
    assert_eq!(answer["first_leg"], "straight_line");
    assert!(number(&answer["route"][0]["leg_m"]) > 17_000.0);
    assert_eq!(service.get(ASK).ok()["first_leg"], "osrm");
}

#[test]
#[ignore = "needs a real OSRM; .ci/osrm.sh runs it"]
fn geojson_follows_the_streets() {
    let osrm = Osrm::start();
    let map = osrm
        .serve_downtown()
        .get(&format!("{ASK}&format=geojson"))
        .ok();
    let answer = &map["features"][0]["properties"];
    let line = &map["features"][0]["geometry"];
    assert_eq!(answer["line"], "osrm");
    let corners: Vec<[f64; 2]> = serde_json::from_value(line["coordinates"].clone()).unwrap();
    let metres = |pair: &[[f64; 2]]| {
        let east = (pair[1][0] - pair[0][0]) * pair[0][1].to_radians().cos();
        east.hypot(pair[1][1] - pair[0][1]) * 111_195.0
    };
    let drawn: f64 = corners.windows(2).map(metres).sum();
    assert!(
        (drawn / number(&answer["distance_m"]) - 1.0).abs() < 0.01,
        "{drawn} m for {answer}"
    );
}

#[test]
#[ignore = "needs a real OSRM; .ci/osrm.sh runs it"]
fn answers_go_on_when_it_is_stopped() {
    let osrm = Osrm::start();
    let service = osrm.serve_downtown();
    let before = service.get(ASK).ok();
    drop(osrm);
    let problem = service.rebuild().problem(422, "invalid_data");
    assert_mentions(&problem["detail"].to_string(), &["OSRM cannot be reached"]);
    let after = service.get(ASK).ok();
    assert_eq!(after["first_leg"], "straight_line");
    assert_eq!(after["index_version"], before["index_version"]);
    service.get(&format!("{ASK}&format=geojson")).ok();
}

#[test]
#[ignore = "needs a real OSRM; .ci/osrm.sh runs it"]
fn the_servers_own_table_size_works_and_gives_the_same_data() {
    let folder = Folder::new();
    let points = folder.write("points.csv", grid(1000));
    let reports = ["100", "500", "800", "10000"].map(|size| {
        let osrm = Osrm::with_flags(&["--max-table-size", size]);
        let flags = ["--osrm", &osrm.url, "--osrm-table-size", size];
        let checked = run(&[&["check", "--points", &points], &flags[..]].concat());
        checked.output().lines().next().unwrap().to_owned()
    });
    assert!(
        reports.iter().all(|report| *report == reports[0]),
        "{reports:?}"
    );
}

#[test]
#[ignore = "needs a real OSRM; .ci/osrm.sh runs it"]
fn no_call_is_lost_when_the_server_retires_a_connection() {
    let osrm = Osrm::start();
    let service = osrm.serve_downtown();
    for _ in 0..3000 {
        assert_eq!(service.get(ASK).ok()["first_leg"], "osrm");
    }
}
