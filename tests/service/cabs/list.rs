//! `GET /cabs`, and what else a route's remembered line is used for.

use serde_json::json;

use super::*;
use crate::streets::blocks::{DOWNTOWN, MinedTown, cruise, place_on, time};

/// Three stops in a row to the north, a minute apart at 60 km/h.
fn row_of_stops() -> Service {
    let points = "id,lat,lon,probability\na,0.009,0,0.3\nb,0.018,0,0.3\nc,0.027,0,0.3\n";
    Service::with_points(&Folder::new(), points, &["--speed-kmh", "60"])
}

fn listed_at(service: &Service, seconds: i64) -> Value {
    service.get(&format!("/cabs?at={}", time(seconds))).ok()["cabs"].take()
}

#[test]
fn the_list_says_where_each_route_should_have_brought_its_cab() {
    let service = row_of_stops();
    assert_eq!(service.get("/cabs").ok(), json!({"cabs": []}));
    let far = json!({"id": "far", "lat": -0.3, "lon": 0, "advice": true});
    service
        .post(
            "/recommend/fleet",
            &json!({"remember": true, "at": time(0), "cabs": [far]}),
        )
        .ok();
    service
        .get(&format!(
            "/recommend?cab_id=%3Cb%3E&lat=0&lon=0&at={}",
            time(0)
        ))
        .ok();

    let cabs = listed_at(&service, 90);
    assert_eq!([&cabs[0]["cab_id"], &cabs[0]["action"]], ["<b>", "cruise"]);
    assert_eq!([&cabs[1]["cab_id"], &cabs[1]["action"]], ["far", "return"]);
    assert_eq!(cabs[0]["planned_for"], json!(time(0)));
    assert!(
        (number(&cabs[0]["expected"]["lat"]) - 0.0135).abs() < 1e-4,
        "{cabs}"
    );
    assert_eq!(cabs[0]["expected"]["at_end"], false);
    let end = json!({"lat": 0.027, "lon": 0.0, "at_end": true});
    assert_eq!(listed_at(&service, 600)[0]["expected"], end);
    // Without a time, a cab has driven for as long as it is since it asked.
    assert!(number(&service.get("/cabs").ok()["cabs"][1]["expected"]["lat"]) < -0.25);

    forget(&service, "far");
    assert_eq!(listed_at(&service, 0).as_array().unwrap().len(), 1);
}

#[test]
fn on_streets_the_expected_place_follows_the_route() {
    let service = MinedTown::new().serve(&[]);
    let route = cruise(&service, "a", 0, DOWNTOWN);
    let speed_m_s = number(&route["distance_m"]) / number(&route["duration_s"]);
    for driven_m in [500.0, 1500.0] {
        let expected = &listed_at(&service, (driven_m / speed_m_s) as i64)[0]["expected"];
        let true_place = place_on(&route, (driven_m / 5.0) as i64);
        let mut fields = form_urlencoded::parse(true_place.as_bytes());
        for name in ["lat", "lon"] {
            let degrees: f64 = fields.next().unwrap().1.parse().unwrap();
            assert!(
                (number(&expected[name]) - degrees).abs() < 4e-4,
                "{expected} {true_place}"
            );
        }
    }
}

#[test]
fn a_cab_that_asks_for_advice_is_not_sent_back_to_points_just_passed() {
    let service = row_of_stops();
    let stops_from = |lat: f64, seconds| {
        let query = format!("cab_id=x&advice=true&lat={lat}&lon=0&at={}", time(seconds));
        ids(&service.get(&format!("/recommend?{query}")).ok()).concat()
    };
    assert_eq!(stops_from(0.009, 0), "abc");
    assert_eq!(stops_from(0.009, 200), "abc");
    assert_eq!(stops_from(0.018, 260), "c");
    // With all of them passed, any route is better than none.
    assert_eq!(stops_from(0.027, 320), "cba");
}
