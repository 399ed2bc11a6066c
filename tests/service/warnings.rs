//! Files that open, but look wrong.

use serde_json::json;

use crate::support::*;

#[test]
fn a_matrix_in_kilometres_is_warned_of_until_its_unit_is_set() {
    let folder = Folder::new();
    let points = folder.write("points.csv", NORTH);
    let kilometres = folder.write("km.csv", "id,n1,n2\nn1,0,1.437\nn2,1.5,0");
    let flags = ["--points", &points, "--distances", &kilometres];
    let warning = ["km.csv", "distance_unit to km"];
    let check = run(&[&["check"], &flags[..]].concat());
    assert_mentions(check.output(), &["ok: index_version"]);
    assert_mentions(&check.stderr, &warning);
    let service = Service::start(&flags);
    assert_mentions(&service.status()["warnings"][0].to_string(), &warning);
    assert_mentions(&service.log(), &warning);

    let set = Service::start(&[&flags[..], &["--distance-unit", "km"]].concat()).status();
    let metres = folder.write("m.csv", "from,to,metres\nn1,n2,1437\nn2,n1,1500");
    let clean = Service::start(&["--points", &points, "--distances", &metres]).status();
    assert_eq!(set["warnings"], json!([]));
    assert_eq!(set["index_version"], clean["index_version"]);
}

#[test]
fn a_config_without_points_says_what_it_serves() {
    let folder = Folder::new();
    let status = Service::start(&["--config", &folder.write("hailway.toml", "")]).status();
    assert_mentions(&status["warnings"].to_string(), &["San Francisco"]);
}

/// A main street runs east for 2 km. A side street with these tags runs 550 m north from `start`,
/// which is the main street's node 2 or else node 4, 110 m north of that.
fn side_street_map(start: u8, way_tag: &str, node_tag: &str) -> String {
    let street = r#"<tag k="highway" v="residential"/>"#;
    format!(
        r#"<osm><node id="1" lat="1" lon="1"/><node id="2" lat="1" lon="1.01"/>
        <node id="3" lat="1" lon="1.02"/><node id="4" lat="1.001" lon="1.01"/>
        <node id="5" lat="1.0011" lon="1.01">{node_tag}</node><node id="6" lat="1.005" lon="1.01"/>
        <way id="1"><nd ref="1"/><nd ref="2"/><nd ref="3"/>{street}</way>
        <way id="2"><nd ref="{start}"/><nd ref="5"/><nd ref="6"/>{street}{way_tag}</way></osm>"#
    )
}

#[test]
fn a_point_that_is_moved_off_its_street_is_named() {
    let works = r#"<tag k="construction" v="yes"/>"#;
    let no_cars = r#"<tag k="motor_vehicle" v="no"/>"#;
    let no_cars_north = r#"<tag k="access:forward" v="staff"/>"#;
    for (map, place, cause) in [
        (side_street_map(4, "", ""), "1.002,1.01,", "island"),
        (
            side_street_map(2, works, ""),
            "1.004,1.01,0",
            "closed to taxis",
        ),
        (
            side_street_map(2, "", no_cars),
            "1.004,1.01,0",
            "closed to taxis",
        ),
        (
            side_street_map(2, no_cars_north, ""),
            "1.004,1.01,0",
            "heading",
        ),
        (side_street_map(2, "", ""), "0.9985,1.005,", "by 167 m"),
    ] {
        let folder = Folder::new();
        let points = format!("id,lat,lon,heading,probability\nquay,{place},0.5");
        let points = folder.write("points.csv", &points);
        let flags = [
            "--points",
            &points,
            "--streets",
            &folder.write("map.osm", &map),
        ];
        let warning = ["points.csv", "quay", cause];
        let check = run(&[&["check"], &flags[..]].concat());
        assert_mentions(check.output(), &["ok: index_version"]);
        assert_mentions(&check.stderr, &warning);
        let recommend = run(&[&["recommend", "--lat=1", "--lon=1.001"], &flags[..]].concat());
        assert_mentions(&recommend.stderr, &warning);
        let status = Service::start(&flags).status();
        assert_mentions(&status["warnings"].to_string(), &warning);
    }
}
