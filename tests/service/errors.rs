//! Every way in which a request can be wrong.

use reqwest::Method;
use serde_json::json;

use crate::support::*;

#[test]
fn a_bad_field_is_named() {
    let service = Service::with_points(&Folder::new(), NORTH, &[]);
    for (query, field, advice) in [
        ("", "lat", "or from"),
        ("lat=37.8", "lon", "missing"),
        ("lat=north&lon=1", "lat", "a number"),
        ("lat=NaN&lon=1", "lat", "a number"),
        ("lat=-122.4&lon=37.8", "lat", "swapped"),
        ("lat=1&lon=181", "lon", "180"),
        ("lat=1&lat=2&lon=1", "lat", "twice"),
        ("lat=1&lon=1&from=n1", "from", "lat or lon"),
        ("from=n1&max_distance=5", "max_distance", "max_distance_m"),
        ("from=n1&max_distance_m=0", "max_distance_m", "above 0"),
        ("from=n1&max_distance_m=50001", "max_distance_m", "50000"),
        ("from=n1&max_stops=0", "max_stops", "at least 1"),
        ("from=n1&max_stops=1.5", "max_stops", "whole"),
        ("from=n1&alternatives=-1", "alternatives", "negative"),
        ("from=n1&alternatives=101", "alternatives", "100"),
        (
            "from=n1&destination=n2&exclude=n2",
            "destination",
            "exclude",
        ),
        (
            "from=n1&objective=money",
            "objective",
            "distance or time or wait",
        ),
        ("from=n1&max_time_s=60", "max_time_s", "objective=time"),
        (
            "from=n1&objective=time&max_distance_m=5",
            "max_distance_m",
            "max_time_s",
        ),
        (
            "from=n1&objective=time&max_time_s=9001",
            "max_time_s",
            "9000",
        ),
        (
            "from=n1&objective=time&wait_s=5",
            "wait_s",
            "objective=wait",
        ),
        ("from=n1&objective=wait", "wait_s", "needed"),
        (
            "from=n1&objective=wait&wait_s=61&max_time_s=60",
            "wait_s",
            "max_time_s",
        ),
        (
            "from=n1&objective=wait&wait_s=5",
            "objective",
            "wait_probability",
        ),
        ("from=n1&at=2025-06-02T18:00:00", "at", "offset"),
        ("from=n1&format=xml", "format", "geojson"),
    ] {
        let reply = service.get(&format!("/recommend?{query}"));
        let problem = reply.problem(400, "invalid_request");
        assert_eq!(problem["field"], field, "{query}");
        assert_mentions(problem["detail"].as_str().unwrap(), &[advice]);
    }
    for (body, field) in [
        (json!({"lat": "37.8", "lon": 1}), "lat"),
        (json!({"from": 7}), "from"),
        (json!({"from": "n1", "exclude": "n2"}), "exclude"),
        (json!({"from": "n1", "colour": null}), "colour"),
    ] {
        let problem = service
            .post("/recommend", &body)
            .problem(400, "invalid_request");
        assert_eq!(problem["field"], field);
    }
    for (query, field) in [
        ("from=x", "from"),
        ("from=n1&destination=x", "destination"),
        ("from=n1&exclude=n2,x", "exclude"),
    ] {
        let reply = service.get(&format!("/recommend?{query}"));
        assert_eq!(reply.problem(422, "unknown_point")["field"], field);
    }
}

#[test]
fn no_route_says_what_would_fit() {
    let points = "id,lat,lon,probability\nrome,41.9,12.5,0.5\n";
    let service = Service::with_points(&Folder::new(), points, &[]);
    let ask = |query: &str| service.get(&format!("/recommend?{query}"));

    let near = ask("lat=41.91&lon=12.5&max_distance_m=1000").problem(422, "no_route");
    assert_close(&near["needed_m"], 1111.95);
    assert!(!near["detail"].to_string().contains("swapped"));
    ask(&format!(
        "lat=41.91&lon=12.5&max_distance_m={}",
        near["needed_m"]
    ))
    .ok();

    let slow = ask("lat=41.91&lon=12.5&objective=time&max_time_s=60").problem(422, "no_route");
    assert_close(&slow["needed_s"], 1111.95 / (20.0 / 3.6));
    let swapped = ask("lat=12.5&lon=41.9").problem(422, "no_route");
    assert_mentions(
        &swapped["detail"].to_string(),
        &["swapped", "limit of 50000"],
    );
    assert!(ask("from=rome&exclude=rome").problem(422, "no_route")["needed_m"].is_null());
}

#[test]
fn the_frameworks_errors_are_problems_too() {
    let service = Service::with_points(&Folder::new(), NORTH, &[]);
    service.get("/nowhere").problem(404, "not_found");
    let wrong_method = service.get("/rebuild");
    wrong_method.problem(405, "method_not_allowed");
    assert_eq!(wrong_method.header("allow"), "POST");

    let post = |media_type: &str, body: &'static str| {
        let request = service.request(Method::POST, "/recommend");
        Reply::to(request.header("content-type", media_type).body(body))
    };
    post("text/plain", "{}").problem(415, "unsupported_media_type");
    post(
        "Application/JSON; charset=utf-8",
        "\u{feff}{\"from\": \"n1\"}",
    )
    .ok();
    for body in ["", "{", "[]", "{\"lat\": 1e999}"] {
        post("application/json", body).problem(400, "invalid_request");
    }
    let split = service.post("/recommend?max_stops=1", &json!({"from": "n1"}));
    split.problem(400, "invalid_request");
    Reply::to(service.request(Method::POST, "/rebuild?wait=soon")).problem(400, "invalid_request");
}
