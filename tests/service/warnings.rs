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
