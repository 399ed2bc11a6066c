//! Routes on built-in streets: in the fictional town, and on a map that can be checked by hand.
//!
//! `lines` measures a line, and judges it by the town generator's own rules of the road.

mod alternatives;
mod answers;
mod arriving;
pub mod blocks;
mod closures;
mod direction;
mod ending;
mod files;
pub mod lines;
#[allow(dead_code, reason = "the traces use the rest")]
#[path = "../../traces/town/map.rs"]
mod map;
#[allow(dead_code, reason = "the traces use the rest")]
#[path = "../../traces/town/network.rs"]
mod network;
mod osrm;
mod proofs;

use std::process::Command;

use serde_json::Value;

use crate::support::*;
use map::{Xy, lat_lon};

/// Each objective, with a limit that allows a long route in the town.
const OBJECTIVES: [&str; 3] = [
    "max_distance_m=7000",
    "objective=time&max_time_s=900",
    "objective=wait&max_time_s=900&wait_s=120",
];

pub fn serving_town() -> Command {
    let mut command = hailway();
    command.args(["serve", "--points", &project_file("config/town/points.csv")]);
    command.args(["--streets", &project_file("config/town/town.osm")]);
    command
}

pub fn town(flags: &[&str]) -> Service {
    Service::spawn(serving_town().args(flags)).ready()
}

/// Two-way streets round one block of 400 by 200 m, and a dead end of 300 m. The origin is at `o`.
///
/// ```text
/// +--- North Street ---+
/// West Street          East Street
/// o--- South Street ---+--- Pier Lane ---
/// ```
fn block_map() -> String {
    let corners = [(0, 0), (400, 0), (400, 200), (0, 200), (700, 0)];
    let nodes = (1..).zip(corners).map(|(id, (x, y))| {
        let (lat, lon) = lat_lon((x.into(), y.into()));
        format!("<node id='{id}' lat='{lat:.7}' lon='{lon:.7}'/>\n")
    });
    let streets = [
        (1, 2, "South Street"),
        (2, 3, "East Street"),
        (3, 4, "North Street"),
        (4, 1, "West Street"),
        (2, 5, "Pier Lane"),
    ];
    let ways = (1..).zip(streets).map(|(id, (from, to, name))| {
        format!(
            "<way id='{id}'><nd ref='{from}'/><nd ref='{to}'/>\
             <tag k='highway' v='residential'/><tag k='name' v='{name}'/></way>\n"
        )
    });
    let elements: String = nodes.chain(ways).collect();
    format!("<osm version='0.6'>\n{elements}</osm>\n")
}

/// Gives a street of `block_map` one more tag.
fn tagged(map: &str, street: &str, key: &str, value: &str) -> String {
    let name = format!("v='{street}'/>");
    map.replace(&name, &format!("{name}<tag k='{key}' v='{value}'/>"))
}

/// A points file, from ids, places and headings.
fn points(points: &[(&str, Xy, &str)]) -> String {
    let rows = points.iter().map(|&(id, place, heading)| {
        let (lat, lon) = lat_lon(place);
        format!("{id},{lat:.7},{lon:.7},0.5,{heading}\n")
    });
    let rows: String = rows.collect();
    format!("id,lat,lon,probability,heading\n{rows}")
}

fn serve(folder: &Folder, map: &str, points: &str, flags: &[&str]) -> Service {
    let map = folder.write("map.osm", map);
    Service::with_points(folder, points, &[&["--streets", &map], flags].concat())
}

fn at(place: Xy) -> String {
    let (lat, lon) = lat_lon(place);
    format!("lat={lat:.7}&lon={lon:.7}")
}

fn ending_at(place: Xy) -> String {
    at(place)
        .replace("lat", "destination_lat")
        .replace("lon", "destination_lon")
}

#[track_caller]
fn ask(service: &Service, query: &str) -> Value {
    service.get(&format!("/recommend?{query}")).ok()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().expect("a list")
}

#[track_caller]
fn assert_within(found: f64, expected: f64, tolerance: f64) {
    let difference = (found - expected).abs();
    assert!(difference <= tolerance, "{found} is not {expected}");
}
