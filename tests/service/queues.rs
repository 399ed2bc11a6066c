//! Points at which cabs queue for long.

use serde_json::{Value, json};

use crate::support::*;

fn serve(first: &str, second: &str) -> Service {
    let points = format!(
        "id,lat,lon,probability,queue\nn1,37.79,-122.40,0.5,{first}\nn2,37.80,-122.40,0.4,{second}\n"
    );
    Service::with_points(&Folder::new(), &points, &[])
}

#[test]
fn a_queue_is_shown_on_stops_and_points() {
    let service = serve("false", "true");
    let assert_marked = |first: &Value, second: &Value| {
        assert_eq!((&first["id"], first.get("queue")), (&json!("n1"), None));
        assert_eq!(second["queue"], true);
    };
    let route = &service.get("/recommend?from=n1").ok()["route"];
    assert_marked(&route[0], &route[1]);
    let fleet = service.post(
        "/recommend/fleet",
        &json!({"cabs": [{"id": 1, "from": "n1"}]}),
    );
    let route = &fleet.ok()["cabs"][0]["route"];
    assert_marked(&route[0], &route[1]);
    let features = &service.get("/recommend?from=n1&format=geojson").ok()["features"];
    assert_marked(&features[1]["properties"], &features[2]["properties"]);

    let points = service.get("/points");
    let features = &points.ok()["features"];
    assert_marked(&features[0]["properties"], &features[1]["properties"]);
    let read_back = Service::with_points(&Folder::new(), &points.text, &[]);
    assert_eq!(read_back.get("/points").text, points.text);
}

#[test]
fn only_a_queue_that_is_set_changes_the_version() {
    let version = |service: Service| service.status()["index_version"].clone();
    let plain = version(Service::with_points(&Folder::new(), NORTH, &[]));
    assert_eq!(version(serve("false", "about 12")), plain);
    let [first, second] = [serve("true", ""), serve("", "true")].map(version);
    assert!(first != plain && second != plain && first != second);
}
