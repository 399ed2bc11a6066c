//! Ids and names come back from `mine` as they went in, and stay text in a spreadsheet.

use std::collections::BTreeSet;

use serde_json::json;

use crate::simulation::{ZONE, fleet, spot_position};
use crate::workspace::{Workspace, assert_says};

const LABELS: [&str; 8] = [
    "-north",
    "'-north",
    "''-north",
    "@quay",
    "'t Zand",
    "=A1,\"b\"",
    "+44",
    "-inf",
];

#[test]
fn labels_survive_mining_and_mining_again() {
    let workspace = Workspace::with(&fleet(20, 1));
    let feature = |(spot, id)| {
        let (lat, lon) = spot_position(spot);
        let properties = json!({"id": id, "name": LABELS[(spot + 2) % LABELS.len()]});
        json!({"properties": properties, "geometry": {"type": "Point", "coordinates": [lon, lat]}})
    };
    let features = Vec::from_iter(LABELS.into_iter().enumerate().map(feature));
    let ranks = json!({"type": "FeatureCollection", "features": features});
    workspace.write("ranks.geojson", ranks.to_string());
    let flags = format!("traces.csv --periods hourly --hours 18-19 --timezone {ZONE}");
    workspace.succeed(&format!("mine {flags} --at-points ranks.geojson --out a"));
    workspace.succeed(&format!("mine {flags} --at-points a/points.csv --out b"));

    let given = BTreeSet::from_iter(features.iter().map(|rank| rank["properties"].to_string()));
    for file in ["a/points.csv", "a/points-hour-18.csv", "b/points.csv"] {
        for row in csv::Reader::from_path(workspace.path(file))
            .unwrap()
            .records()
        {
            let row = row.unwrap();
            for label in [&row[0], &row[10]] {
                assert!(!label.starts_with(['=', '+', '-', '@']), "{file}: {label}");
            }
        }
        let (lat, lon) = spot_position(0);
        let answer = workspace.json(&format!(
            "recommend --points {file} --lat={lat} --lon={lon} --max-distance-m 50000"
        ));
        let stops = answer["route"].as_array().unwrap().iter();
        let served = stops.map(|stop| json!({"id": stop["id"], "name": stop["name"]}).to_string());
        assert_eq!(BTreeSet::from_iter(served), given, "{file}");
    }
}

#[test]
fn a_file_that_release_2_mined_gets_its_ids_back_and_keeps_its_matrix() {
    let workspace = Workspace::with(&[]);
    workspace.write(
        "points.csv",
        "id,lat,lon,probability,wait_probability,capacity,pickups,passes,queue,heading,name\n\
         '-north,1,1,0.3,,1,9,30,false,,'=Station\n't Zand,1.009,1,0.3,,1,9,30,false,,\n",
    );
    workspace.write(
        "m.csv",
        "id,'-north,'t Zand\n'-north,0,1200\n't Zand,1300,0\n",
    );
    let files = "--points points.csv --distances m.csv";
    let checked = workspace.succeed(&format!("check {files}"));
    assert_says(&checked, "apostrophe before ids such as \"-north\"");
    let answer = workspace.json(&format!("recommend {files} --from=-north"));
    let mut stops = answer["route"].as_array().unwrap().iter();
    let stop = stops.find(|stop| stop["id"] == "'t Zand").unwrap();
    assert_eq!(stop["leg_m"], 1200.0);
}
