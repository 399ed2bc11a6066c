//! `POST /recommend/fleet`.

use serde_json::{Value, json};

use crate::support::*;

fn plan(service: &Service, body: &Value) -> Reply {
    service.post("/recommend/fleet", body)
}

fn with_id(id: usize, request: &Value) -> Value {
    let mut cab = request.clone();
    cab["id"] = json!(id);
    cab
}

fn copies(count: usize, request: &Value) -> Value {
    json!({"cabs": (0..count).map(|id| with_id(id, request)).collect::<Vec<_>>()})
}

#[test]
fn a_fleet_of_one_is_a_single_request() {
    let points = std::fs::read_to_string(sample("sf-14h-10")).unwrap();
    // Gives every point a name, and one of them a name that needs escaping.
    let points = points.replace("passes", "name").replace(",4267", ",a \\ b");
    assert_mentions(&points, &["name", "a \\ b"]);
    let service = Service::with_points(&Folder::new(), &points, &[]);
    for (request, cost) in [
        (json!({"lat": 37.785, "lon": -122.404}), "ptd_m"),
        (
            json!({"from": "h1", "destination": "h4", "max_stops": 3, "alternatives": 2}),
            "ptd_m",
        ),
        (
            json!({"from": "h1", "objective": "time", "max_time_s": 900}),
            "ptt_s",
        ),
    ] {
        let alone = service.post("/recommend", &request).ok();
        let fleet = plan(&service, &copies(1, &request)).ok();
        assert_eq!(fleet["cabs"], json!([with_id(0, &alone)]));
        assert_eq!(fleet[format!("total_{cost}")], number(&alone[cost]));
        assert_eq!(fleet[format!("independent_{cost}")], number(&alone[cost]));
    }
}

/// Two points 100 m to either side of `x`, which has no fares. One stop fits in the limit.
fn fork(capacity: &str) -> Service {
    let folder = Folder::new();
    let points = format!(
        "id,lat,lon,probability,capacity\nx,0,0,0,\na,0,0.001,0.6,{capacity}\nb,0,-0.001,0.5,\n"
    );
    let distances = folder.write("d.csv", "id,x,a,b\nx,0,100,100\na,,0,\nb,,,0\n");
    Service::with_points(&folder, &points, &["--distances", &distances])
}

fn from_x() -> Value {
    json!({"from": "x", "max_distance_m": 1100, "max_stops": 1})
}

#[test]
fn later_cabs_find_what_earlier_ones_leave() {
    let fleet = plan(&fork(""), &copies(3, &from_x())).ok();
    let cost = |chance: f64| 1100.0 - 1000.0 * chance;
    // The first leaves 40% of a, and the second leaves half of b.
    for (cab, (id, chance)) in [("a", 0.6), ("b", 0.5), ("b", 0.25)]
        .into_iter()
        .enumerate()
    {
        let answer = &fleet["cabs"][cab];
        assert_eq!(ids(answer), [id]);
        assert_eq!(answer["route"][0]["probability"], chance);
        assert_close(&answer["ptd_m"], cost(chance));
    }
    assert_close(&fleet["total_ptd_m"], cost(0.6) + cost(0.5) + cost(0.25));
    assert_close(
        &fleet["independent_ptd_m"],
        cost(0.6) + cost(0.24) + cost(0.096),
    );
}

#[test]
fn a_huge_capacity_gives_independent_routes() {
    let fleet = plan(&fork("1000000000"), &copies(3, &from_x())).ok();
    assert!((0..3).all(|cab| ids(&fleet["cabs"][cab]) == ["a"]));
    assert_close(&fleet["total_ptd_m"], 3.0 * 500.0);
}

#[test]
fn cruising_cabs_use_up_capacity_first_and_nothing_is_remembered() {
    let service = fork("");
    let mut body = copies(1, &from_x());
    let plain = plan(&service, &body).ok();
    body["cruising"] = json!([["a"]]);
    assert_eq!(ids(&plan(&service, &body).ok()["cabs"][0]), ["b"]);
    body["cruising"] = json!([["gone"]]);
    assert_eq!(
        plan(&service, &body).problem(422, "unknown_point")["field"],
        "cruising"
    );
    body["cruising"] = json!([]);
    assert_eq!(plan(&service, &body).ok(), plain);
}

#[test]
fn one_cabs_error_leaves_the_others_served() {
    let cabs = json!([
        {"id": "lost", "from": "gone"},
        {"id": "far", "lat": 10, "lon": 10},
        with_id(7, &from_x()),
    ]);
    let fleet = plan(&fork(""), &json!({"cabs": cabs})).ok();
    let of = |field: &str| json!([0, 1, 2].map(|cab| &fleet["cabs"][cab][field]));
    assert_eq!(of("id"), json!(["lost", "far", 7]));
    assert_eq!(of("code"), json!(["unknown_point", "no_route", null]));
    assert_eq!(fleet["total_ptd_m"], 500.0);
}

#[test]
fn a_malformed_call_is_refused_whole_and_names_the_cab() {
    let service = fork("");
    let after_one = |cab: Value| json!({"cabs": [{"id": 1, "from": "x"}, cab]});
    for (body, field) in [
        (json!({}), "cabs"),
        (json!({"cabs": [], "cruising": [null]}), "cruising"),
        (json!({"cabs": [], "cruise": []}), "cruise"),
        (json!({"cabs": [], "cruising": ["a"]}), "cruising"),
        (after_one(json!(5)), "cabs[1]"),
        (after_one(json!({"from": "x"})), "cabs[1].id"),
        (after_one(json!({"id": 1, "from": "x"})), "cabs[1].id"),
        (
            after_one(json!({"id": 2, "lat": 91, "lon": 0})),
            "cabs[1].lat",
        ),
        (
            after_one(json!({"id": 2, "from": "x", "objective": "time"})),
            "cabs[1].objective",
        ),
        (
            after_one(json!({"id": 2, "from": "x", "format": "geojson"})),
            "cabs[1].format",
        ),
    ] {
        assert_eq!(
            plan(&service, &body).problem(400, "invalid_request")["field"],
            field
        );
    }
    assert_eq!(
        plan(&service, &json!({"cabs": []})).ok()["total_ptd_m"],
        0.0
    );
}

#[test]
fn two_thousand_cabs_are_planned_and_one_more_is_too_many() {
    let service = Service::start(&["--points", &sample("sf-14h-10")]);
    let request =
        json!({"lat": 37.787, "lon": -122.408, "max_distance_m": 5000, "exclude": ["h5"]});
    let fleet = plan(&service, &copies(2000, &request)).ok();
    let cabs = fleet["cabs"].as_array().unwrap();
    assert_eq!(cabs.len(), 2000);
    assert!(
        cabs.iter()
            .zip(0..)
            .all(|(cab, id)| cab["id"] == id && !ids(cab).is_empty())
    );
    plan(&service, &copies(2001, &request)).problem(413, "too_large");
}
