//! Answers on real data.

use serde_json::{Value, json};

use crate::support::*;

/// Asks every question of an answer table, and returns how many answers are proven.
fn check_table(name: &str, flags: &[&str]) -> usize {
    let service = Service::start(flags);
    let rows = table(&project_file(&format!("tests/data/answers/{name}.csv")));
    assert!(rows.len() >= 100);
    let mut proven = 0;
    for mut row in rows {
        let best = row.remove("ptd_m").unwrap();
        row.retain(|name, value| name != "route" && !value.is_empty());
        let mut query = form_urlencoded::Serializer::new(String::new());
        let reply = service.get(&format!("/recommend?{}", query.extend_pairs(&row).finish()));
        if best.is_empty() {
            reply.problem(422, "no_route");
            continue;
        }
        let answer = reply.ok();
        assert_close(&answer["ptd_m"], best.parse().unwrap());
        assert_eq!(answer["optimal"], true, "{row:?}");
        assert_eq!(answer["lower_bound_m"], answer["ptd_m"]);
        proven += 1;
    }
    proven
}

#[test]
fn with_no_flags_the_sample_gives_the_proven_optima() {
    assert!(check_table("sf-18h-20", &[]) > 100);
}

#[test]
fn a_road_matrix_gives_the_proven_optima() {
    let points = sample("sf-18h-downtown");
    let distances = sample("sf-18h-downtown.distances");
    let flags = ["--points", &points, "--distances", &distances];
    assert!(check_table("sf-18h-downtown", &flags) > 100);
}

fn ten_points() -> Service {
    Service::start(&["--points", &sample("sf-14h-10")])
}

#[test]
fn query_body_and_command_line_give_the_same_bytes() {
    let service = ten_points();
    let by_query = service.get(
        "/recommend?lat=37.785&lon=-122.404&max_distance_m=6000&destination=h7&max_stops=4\
         &exclude=h2,h9&exclude=h5&alternatives=2",
    );
    let body = json!({"lat": 37.785, "lon": -122.404, "max_distance_m": 6000, "destination": "h7",
        "max_stops": 4, "exclude": ["h2", "h9", "h5"], "alternatives": 2, "from": null});
    let flags = "recommend --lat 37.785 --lon -122.404 --max-distance-m 6000 --destination h7 \
                 --max-stops 4 --exclude h2,h9 --exclude h5 --alternatives 2 --points";
    let command = Run::of(hailway().args(flags.split(' ')).arg(sample("sf-14h-10")));
    assert_eq!(service.post("/recommend", &body).text, by_query.text);
    assert_eq!(command.output(), by_query.text);

    let answer = by_query.ok();
    let routes = [
        &answer,
        &answer["alternatives"][0],
        &answer["alternatives"][1],
    ];
    for stops in routes.map(ids) {
        assert!(stops.len() <= 4 && stops.ends_with(&["h7"]), "{stops:?}");
        assert!(!stops.iter().any(|id| ["h2", "h9", "h5"].contains(id)));
    }
    let [first, second, third] = routes.map(|route| ids(route)[0]);
    assert!(first != second && second != third && first != third);
    assert!(routes.map(|route| number(&route["ptd_m"])).is_sorted());
}

#[test]
fn geojson_holds_the_same_answer_with_longitude_first() {
    let service = ten_points();
    let path = "/recommend?lat=37.785&lon=-122.404&max_distance_m=3000&alternatives=1";
    let answer = service.get(path).ok();
    let reply = service.get(&format!("{path}&format=geojson"));
    assert_eq!(reply.header("content-type"), "application/geo+json");
    let collection = reply.ok();
    let [best, stops @ .., runner_up] = &collection["features"].as_array().unwrap()[..] else {
        panic!("{collection}");
    };
    let route = answer["route"].as_array().unwrap();
    let corners: Vec<_> = route
        .iter()
        .map(|stop| json!([stop["lon"], stop["lat"]]))
        .collect();
    let line = best["geometry"]["coordinates"].as_array().unwrap();
    assert_eq!(line[0], json!([-122.404, 37.785]));
    assert_eq!(line[1..], corners);
    let marks = stops.iter().map(|stop| &stop["geometry"]["coordinates"]);
    assert!(marks.eq(&corners));
    assert_eq!(best["properties"]["ptd_m"], answer["ptd_m"]);
    assert_eq!(
        ids(&runner_up["properties"]),
        ids(&answer["alternatives"][0])
    );
}

#[test]
fn points_can_be_served_again_as_a_points_file() {
    let folder = Folder::new();
    let points = "id,name,lat,lon,probability,wait_probability,capacity\n\
                  007,\"<b>Ferry, north</b>\",37.79,-122.39,0.5,0.7,3\n8,,37.78,-122.4,0.25,,\n";
    let service = Service::with_points(&folder, points, &[]);
    let reply = service.get("/points");
    assert_eq!(
        reply.ok()["features"][0]["properties"]["name"],
        "<b>Ferry, north</b>"
    );
    let copy = Service::start(&["--points", &folder.write("copy.geojson", &reply.text)]);
    assert_eq!(copy.get("/points").text, reply.text);
    assert_eq!(ids(&copy.get("/recommend?from=007").ok()), ["007", "8"]);
}

#[test]
fn status_gives_the_counts_after_each_pruning_step() {
    let status = ten_points().status();
    assert_eq!(status["point_count"], 10);
    assert_eq!(status["builder"], "bp-growth");
    let counts = [
        "on_envelopes",
        "after_batch_pruning",
        "after_incremental_pruning",
    ];
    let counts = counts.map(|step| number(&status["candidates"][step]));
    assert!(counts[0] > 0.0 && counts.is_sorted());
    assert_eq!(counts[2], 10.0 * 512.0);
}

#[test]
fn the_index_fills_in_the_background_and_changes_no_answer() {
    let points = sample("sf-18h-100");
    let flags = ["--points", &points, "--default-max-distance-m", "2000"];
    let unfilled = Service::start(&[&flags[..], &["--fill-budget-s", "0"]].concat());
    let filled = Service::start(&flags);
    wait_until("the fill ends", || filled.status()["filling"].is_null());
    assert!(number(&filled.status()["indexed_distance_m"]) >= 2000.0);
    assert!(number(&unfilled.status()["indexed_distance_m"]) < 2000.0);

    let [searched, looked_up] =
        [&unfilled, &filled].map(|service| service.get("/recommend?from=h1").ok());
    assert_eq!(looked_up, searched);
    assert_eq!(
        unfilled.metric("hailway_answers_total{source=\"search\"}"),
        1.0
    );
    assert_eq!(
        filled.metric("hailway_answers_total{source=\"index\"}"),
        1.0
    );
}

#[test]
fn a_fill_gives_way_to_a_rebuild_and_never_comes_back_over_it() {
    let folder = Folder::new();
    let city = std::fs::read_to_string(sample("sf-18h-200")).unwrap();
    let service = Service::with_points(&folder, &city, &["--default-max-distance-m", "50000"]);
    assert!(service.status()["filling"].is_object());
    folder.write("points.csv", NORTH);
    let version = &service.rebuild().ok()["index_version"];
    std::thread::sleep(std::time::Duration::from_millis(1500));
    let status = service.status();
    assert_eq!(
        (&status["index_version"], &status["filling"]),
        (version, &Value::Null)
    );
}

#[test]
fn a_fill_ends_with_its_budget() {
    let points = sample("sf-18h-200");
    let limits = [
        "--default-max-distance-m",
        "50000",
        "--fill-budget-s",
        "0.2",
    ];
    let service = Service::start(&[&["--points", &points], &limits[..]].concat());
    wait_until("the fill ends", || service.status()["filling"].is_null());
    assert!(number(&service.status()["indexed_distance_m"]) < 50_000.0);
}

#[test]
fn out_of_budget_an_answer_is_unproven_but_bounded() {
    let points = sample("sf-18h-200");
    let flags = [
        "--points",
        &points,
        "--fill-budget-s",
        "0",
        "--search-budget",
        "1",
    ];
    let service = Service::start(&flags);
    let answer = service.get("/recommend?from=h1&max_distance_m=30000").ok();
    assert_eq!(answer["optimal"], false);
    assert!(number(&answer["lower_bound_m"]) < number(&answer["ptd_m"]));
    assert_eq!(service.metric("hailway_unproven_answers_total"), 1.0);
}
