//! Request ids, logs and metrics.

use reqwest::Method;
use serde_json::Value;

use crate::support::*;

#[test]
fn json_logs_carry_the_request_id_and_no_position() {
    let flags = ["--log-format", "json", "--log-level", "debug"];
    let service = Service::with_points(&Folder::new(), NORTH, &flags);
    let id_given = |id: &str| {
        let request = service.request(Method::GET, "/recommend?lat=37.78123&lon=-122.40456");
        Reply::to(request.header("x-request-id", id))
            .header("x-request-id")
            .to_owned()
    };
    assert_eq!(id_given("trip-42"), "trip-42");
    let made_up = [id_given("a\" b"), id_given("a\" b")];
    assert!(made_up[0] != made_up[1] && !made_up[0].contains('"'));

    let log = service.log();
    let lines: Vec<Value> = log
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    let line = lines
        .iter()
        .find(|line| line["request_id"] == "trip-42")
        .unwrap();
    assert_eq!(line["route"], "/recommend");
    assert_eq!(line["status"], 200);
    assert!(!log.contains("37.78123") && !log.contains("122.40456"));
}

#[test]
fn metrics_count_requests_under_bounded_labels_and_the_log_stays_quiet() {
    let service = Service::with_points(&Folder::new(), NORTH, &[]);
    wait_until("the build is logged", || {
        service.log().contains("index ready")
    });
    let log = service.log();
    for path in [
        "/recommend?from=n1",
        "/recommend?from=n2",
        "/recommend",
        "/odd-1",
        "/odd-2",
    ] {
        service.get(path);
    }
    for (series, count) in [
        (
            r#"hailway_http_requests_total{route="/recommend",status="200"}"#,
            2.0,
        ),
        (
            r#"hailway_http_requests_total{route="/recommend",status="400"}"#,
            1.0,
        ),
        (
            r#"hailway_http_requests_total{route="other",status="404"}"#,
            2.0,
        ),
        (
            r#"hailway_http_request_duration_seconds_count{route="/recommend",status="200"}"#,
            2.0,
        ),
        (r#"hailway_answers_total{source="index"}"#, 2.0),
        (
            r#"hailway_rebuild_duration_seconds_count{result="success"}"#,
            1.0,
        ),
        (r#"hailway_osrm_faults_total{kind="timeout"}"#, 0.0),
    ] {
        assert_eq!(service.metric(series), count, "{series}");
    }
    assert!(service.metric("hailway_index_age_seconds") > 0.0);
    assert!(!service.get("/metrics").text.contains("odd"));
    assert_eq!(service.log(), log);
}
