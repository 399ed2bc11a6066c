//! Closures: no route uses a closed street while it is closed, except to leave it.

use jiff::{SignedDuration, Timestamp};
use serde_json::json;

use super::blocks::{DOWNTOWN, MinedTown, cruise, time};
use super::*;

const DURING: &str = "at=2025-06-02T18:00:00Z";
const AFTER: &str = "at=2025-06-02T19:00:00Z";

fn corners(places: &[Xy]) -> Value {
    let pairs = places.iter().map(|&place| lat_lon(place));
    pairs.map(|(lat, lon)| json!([lon, lat])).collect()
}

fn closure(kind: &str, coordinates: Value, properties: Value) -> String {
    let geometry = json!({"type": kind, "coordinates": coordinates});
    let feature = json!({"type": "Feature", "geometry": geometry, "properties": properties});
    json!({"type": "FeatureCollection", "features": [feature]}).to_string()
}

/// It is drawn 8 m off South Street, and crosses the ends of West Street and East Street.
fn south_street(properties: Value) -> String {
    closure(
        "LineString",
        corners(&[(-10.0, 8.0), (410.0, 8.0)]),
        properties,
    )
}

fn for_an_hour() -> String {
    south_street(json!({"from": "2025-06-02T18:00:00Z", "until": "2025-06-02T21:00:00+02:00"}))
}

fn serve_closed(folder: &Folder, closures: &str) -> Service {
    let places = [("east", (400.0, 50.0), "180"), ("south", (200.0, 0.0), "")];
    let closures = folder.write("closures.geojson", closures);
    serve(
        folder,
        &block_map(),
        &points(&places),
        &["--closures", &closures],
    )
}

#[track_caller]
fn streets_of(answer: &Value) -> String {
    lines::assert_adds_up(answer);
    answer["directions"].to_string()
}

#[track_caller]
fn drive(service: &Service, from: Xy, more: &str) -> Value {
    ask(
        service,
        &format!("{}&geometry=true&directions=true&{more}", at(from)),
    )
}

#[test]
fn a_street_is_left_but_not_entered_and_only_in_its_time() {
    let service = serve_closed(&Folder::new(), &for_an_hour());
    let west = (0.0, 50.0);
    let direct = format!("direct=true&{}", ending_at((400.0, 50.0)));
    for more in ["", "cab_id=a", "objective=time", &direct] {
        let during = drive(&service, west, &format!("{DURING}&{more}"));
        assert!(!streets_of(&during).contains("South"), "{during}");
        assert_within(number(&during["distance_m"]), 700.0, 2.0);
        assert!(!ids(&during).contains(&"south"));
        assert!(streets_of(&drive(&service, west, &format!("{AFTER}&{more}"))).contains("South"));
    }
    let leaving = drive(&service, (100.0, 0.0), &format!("{DURING}&heading=270"));
    assert_eq!(ids(&leaving), ["east"]);
    assert_within(number(&leaving["distance_m"]), 850.0, 2.0);
    let turning = drive(&service, west, &format!("{DURING}&heading=180"));
    assert_within(number(&turning["distance_m"]), 800.0, 2.0);
    let to_closed = drive(&service, west, &format!("{DURING}&destination=south"));
    assert!(!streets_of(&to_closed).contains("South"));

    let shown = |when| list(&service.get(&format!("/closures?{when}")).ok()["features"]).len();
    assert_eq!([shown(DURING), shown(AFTER)], [1, 0]);
}

#[test]
fn a_polygon_closes_what_it_holds_but_not_its_hole() {
    let ring = |margin_m: f64| {
        let west = 200.0 - margin_m * 5.0;
        let east = 200.0 + margin_m * 5.0;
        corners(&[
            (west, -margin_m),
            (east, -margin_m),
            (east, margin_m),
            (west, margin_m),
        ])
    };
    let stops = |rings| {
        let service = serve_closed(&Folder::new(), &closure("MultiPolygon", rings, json!(null)));
        ids(&drive(&service, (0.0, 50.0), "")).len()
    };
    assert_eq!(stops(json!([[ring(20.0)]])), 1);
    assert_eq!(stops(json!([[ring(400.0), ring(300.0)]])), 2);
}

#[test]
fn a_closure_starts_and_ends_by_itself() {
    let after = |seconds| Timestamp::now() + SignedDuration::from_secs(seconds);
    let stops = |service: &Service| ids(&drive(service, (0.0, 50.0), "")).len();
    let starting = serve_closed(&Folder::new(), &south_street(json!({"from": after(2)})));
    let ending = serve_closed(&Folder::new(), &south_street(json!({"until": after(2)})));
    wait_until("the closure starts", || stops(&starting) == 1);
    wait_until("the closure ends", || stops(&ending) == 2);
}

#[test]
fn a_bad_file_keeps_the_old_closures_and_a_stray_one_is_warned_of() {
    let folder = Folder::new();
    let service = serve_closed(&folder, &for_an_hour());
    folder.write(
        "closures.geojson",
        south_street(json!({"from": "2025-06-02 18:00"})),
    );
    let refused = service.rebuild().text;
    assert_mentions(
        &refused,
        &["closures.geojson", "line 1", "closure 1", "timezone"],
    );
    assert_eq!(ids(&drive(&service, (0.0, 50.0), DURING)), ["east"]);

    let crossing = corners(&[(200.0, -50.0), (200.0, 50.0)]);
    folder.write(
        "closures.geojson",
        closure("LineString", crossing, json!({})),
    );
    service.rebuild().ok();
    assert_mentions(
        &service.status()["warnings"].to_string(),
        &["matches no street"],
    );
    folder.write("closures.geojson", "");
    service.rebuild().ok();
    assert_eq!(service.status()["warnings"], json!([]));
}

#[test]
fn without_a_map_the_points_inside_are_dropped() {
    let folder = Folder::new();
    let area = json!([[[-122.41, 37.785], [-122.39, 37.785], [-122.40, 37.795]]]);
    let closures = folder.write("closures.geojson", closure("Polygon", area, json!({})));
    let service = Service::with_points(&folder, NORTH, &["--closures", &closures]);
    assert_eq!(ids(&ask(&service, "lat=37.789&lon=-122.40")), ["n2"]);
    assert_mentions(
        &service.status()["warnings"].to_string(),
        &["without streets"],
    );
}

#[test]
fn a_cab_on_blocks_gives_up_its_closed_route_and_is_drawn_to_an_event() {
    let town = MinedTown::new();
    let before = cruise(&town.serve(&[]), "a", 0, DOWNTOWN);
    let line = lines::of_polyline(&before);
    let pieces = Vec::from_iter(
        line.windows(2)
            .skip(2)
            .filter(|piece| lines::length_m(piece) > 60.0),
    );
    let piece = pieces[0];
    let coordinates = piece.iter().map(|(lat, lon)| json!([lon, lat])).collect();
    let folder = Folder::new();
    let closures = closure(
        "LineString",
        coordinates,
        json!({"from": time(1), "until": time(9)}),
    );
    let closures = folder.write("closures.geojson", closures);
    let (lat, lon) = lat_lon((900.0, 900.0));
    let row = format!("Fair,{lat},{lon},{},{},2000", time(3600), time(7200));
    let events = folder.write(
        "events.csv",
        format!("name,lat,lon,from,until,passengers\n{row}"),
    );
    let service = town.serve(&["--closures", &closures, "--events", &events]);

    let uses_piece = |seconds| {
        let line = lines::of_polyline(&cruise(&service, "a", seconds, DOWNTOWN));
        line.windows(2).any(|other| other == piece)
    };
    assert_eq!([uses_piece(0), uses_piece(1)], [true, false]);
    let visits = |seconds| ids(&cruise(&service, "b", seconds, DOWNTOWN)).contains(&"event-1");
    assert_eq!([visits(3599), visits(3600)], [false, true]);
}
