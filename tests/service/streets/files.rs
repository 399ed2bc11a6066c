//! The map as a data file: its messages, rebuilding and watching.

use super::*;

fn check(map: &str, points: &str) -> Run {
    let folder = Folder::new();
    let map = folder.write("map.osm", map);
    let points = folder.write("points.csv", points);
    run(&["check", "--points", &points, "--streets", &map])
}

/// A cab 100 m east of a point that has no heading, and a map that makes it go round the block.
fn one_way_east() -> (String, String, String) {
    let map = tagged(&block_map(), "South Street", "oneway", "yes");
    (at((300.0, 0.0)), points(&[("a", (200.0, 0.0), "")]), map)
}

#[test]
fn each_point_far_from_a_street_is_named_with_its_distance() {
    let points = points(&[
        ("near", (200.0, 0.0), ""),
        ("buoy", (200.0, -400.0), ""),
        ("reef", (200.0, 1100.0), ""),
    ]);
    let outcome = check(&block_map(), &points);
    outcome.assert_failed_with(&["points.csv", "\"buoy\" is 400 m", "\"reef\" is 900 m"]);
    assert!(!outcome.stderr.contains("\"near\""), "{}", outcome.stderr);
}

#[test]
fn a_map_of_another_place_says_where_it_lies() {
    let points = points(&[("a", (0.0, -100_000.0), "")]);
    let parts = ["map.osm", "another place", "lat 36.00", "100 km"];
    check(&block_map(), &points).assert_failed_with(&parts);
}

#[test]
fn a_heading_that_cannot_be_read_or_driven_is_named() {
    let map = tagged(&block_map(), "South Street", "oneway", "yes");
    let with = |heading| check(&map, &points(&[("rank", (200.0, 0.0), heading)]));
    assert_mentions(with("90").output(), &["ok: index_version"]);
    with("270").assert_failed_with(&["rank", "heading 270"]);
    for bad in ["east", "361", "-90"] {
        with(bad).assert_failed_with(&["line 2", "column 5", bad, "0 to 360"]);
    }
}

#[test]
fn without_streets_a_heading_column_may_hold_anything() {
    let junk = "id,lat,lon,probability,heading,Heading\n\
                n1,37.79,-122.40,0.5,Top spots,\nn2,37.80,-122.40,0.4,-999,x\n";
    let [plain, with_junk] = [NORTH, junk].map(|points| {
        let service = Service::with_points(&Folder::new(), points, &[]);
        ask(&service, "from=n1")
    });
    assert_eq!(plain, with_junk);
}

#[test]
fn a_rebuild_reads_the_map_again_and_a_bad_one_changes_nothing() {
    let folder = Folder::new();
    let (cab, points, east) = one_way_east();
    let service = serve(&folder, &east, &points, &[]);
    let before = ask(&service, &cab);
    assert_within(number(&before["distance_m"]), 1100.0, 0.2);
    let status = service.status();
    assert!(status["distances"] == "streets" && status["durations"] == "streets");

    for (bad, cause) in [(&east[..east.len() / 2], "cut short"), ("", "empty")] {
        folder.write("map.osm", bad);
        let refusal = service.rebuild().problem(422, "invalid_data");
        assert_mentions(refusal["detail"].as_str().unwrap(), &["map.osm", cause]);
        assert_eq!(ask(&service, &cab), before);
    }

    folder.write("map.osm", east.replace("v='yes'", "v='-1'"));
    assert_ne!(
        service.rebuild().ok()["index_version"],
        before["index_version"]
    );
    assert_within(number(&ask(&service, &cab)["distance_m"]), 100.0, 0.2);

    // The same streets, saved another way.
    folder.write("map.osm", east.replace('\n', "\r\n").replace('\'', "\""));
    service.rebuild().ok();
    assert_eq!(ask(&service, &cab), before);
}

#[test]
fn the_version_covers_streets_that_no_leg_between_points_uses() {
    let folder = Folder::new();
    let (_, points, east) = one_way_east();
    let service = serve(&folder, &east, &points, &[]);
    let mut versions = vec![service.status()["index_version"].clone()];
    for map in [
        tagged(&east, "Pier Lane", "maxspeed", "10"),
        tagged(&east, "Pier Lane", "access", "destination"),
        east.replace("Pier Lane", "Quay Lane"),
    ] {
        folder.write("map.osm", map);
        let version = service.rebuild().ok()["index_version"].clone();
        assert!(!versions.contains(&version));
        versions.push(version);
    }
}

#[test]
fn the_map_is_watched() {
    let folder = Folder::new();
    let (cab, points, east) = one_way_east();
    let service = serve(
        &folder,
        &east,
        &points,
        &["--watch", "--watch-interval-s", "0.05"],
    );
    let distance_m = || number(&ask(&service, &cab)["distance_m"]).round();
    assert_eq!(distance_m(), 1100.0);
    folder.write("map.osm", east.replace("v='yes'", "v='-1'"));
    wait_until("the street is turned round", || distance_m() == 100.0);
}
