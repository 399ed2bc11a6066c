//! Measures and judges the line of a route, with none of the product's code.

use serde_json::Value;

use super::map::{Xy, lat_lon, metres};
use super::network::{Block, Network};
use super::{assert_within, list};
use crate::support::number;

const EARTH_RADIUS_M: f64 = 6_371_008.8;

/// Each is a latitude and a longitude.
pub type Line = Vec<(f64, f64)>;

pub fn position(value: &Value) -> (f64, f64) {
    (number(&value["lat"]), number(&value["lon"]))
}

pub fn of_feature(feature: &Value) -> Line {
    let pairs = list(&feature["geometry"]["coordinates"]).iter();
    pairs
        .map(|pair| (number(&pair[1]), number(&pair[0])))
        .collect()
}

pub fn of_polyline(route: &Value) -> Line {
    let mut changes = Vec::new();
    let mut bits = 0_i64;
    let mut shift = 0;
    for byte in route["polyline6"].as_str().unwrap().bytes() {
        bits |= i64::from((byte - 63) & 31) << shift;
        shift += 5;
        if byte - 63 < 32 {
            changes.push((bits >> 1) ^ -(bits & 1));
            (bits, shift) = (0, 0);
        }
    }
    let mut lat = 0;
    let mut lon = 0;
    let next = |change: &[i64]| {
        (lat, lon) = (lat + change[0], lon + change[1]);
        (lat as f64 / 1e6, lon as f64 / 1e6)
    };
    changes.chunks(2).map(next).collect()
}

pub fn length_m(line: &[(f64, f64)]) -> f64 {
    let pieces = line.windows(2).map(|piece| {
        let (from_lat, from_lon) = piece[0];
        let (to_lat, to_lon) = piece[1];
        let east = (to_lon - from_lon) * ((from_lat + to_lat) / 2.0).to_radians().cos();
        east.hypot(to_lat - from_lat).to_radians() * EARTH_RADIUS_M
    });
    pieces.sum()
}

/// Checks a route that was asked for with `geometry` and `directions`, and lies all on streets.
#[track_caller]
pub fn assert_adds_up(route: &Value) {
    let line = of_polyline(route);
    let distance_m = number(&route["distance_m"]);
    assert_within(length_m(&line), distance_m, 1.0);

    let steps = list(&route["directions"]);
    let total_m = steps.iter().map(|step| number(&step["distance_m"])).sum();
    assert_within(total_m, distance_m, 0.01 * steps.len() as f64);
    assert_eq!(steps[0]["turn"], "depart");
    assert_eq!(steps[steps.len() - 1]["turn"], "arrive");
    // Each turn lies as far along the line as the steps before it say.
    let mut driven_m = 0.0;
    for step in steps {
        let is_here = |end: usize| {
            length_m(&[line[end], position(step)]) < 0.5
                && (length_m(&line[..=end]) - driven_m).abs() < 1.0
        };
        assert!((0..line.len()).any(is_here), "{step} in {route}");
        driven_m += number(&step["distance_m"]);
    }
}

/// The blocks of the town that a line drives. It fails where a taxi may not drive that way.
#[track_caller]
pub fn legal_blocks(network: &Network, line: &Line) -> Vec<usize> {
    let origin = lat_lon((0.0, 0.0));
    let unit = lat_lon((1.0, 1.0));
    let flat = line.iter().map(|(lat, lon)| {
        let east = (lon - origin.1) / (unit.1 - origin.1);
        (east, (lat - origin.0) / (unit.0 - origin.0))
    });
    let flat: Vec<Xy> = flat.collect();
    // The network leaves out the street with the bollard, which is a dead end from both sides.
    let bollard = network.map.nodes[network.map.bollard];
    let parts: Vec<_> = flat
        .split(|&corner| metres(corner, bollard) < 1.0)
        .collect();
    for pair in parts.windows(2) {
        assert_eq!(pair[0].last(), pair[1].first(), "through the bollard");
    }
    let parts = parts.into_iter();
    parts.flat_map(|part| legal_part(network, part)).collect()
}

fn legal_part(network: &Network, flat: &[Xy]) -> Vec<usize> {
    let mut blocks = Vec::new();
    for piece in flat
        .windows(2)
        .filter(|piece| metres(piece[0], piece[1]) > 1.0)
    {
        let mut all = network.blocks.iter();
        let block = all.position(|block| carries(block, piece[0], piece[1]));
        blocks.push(block.unwrap_or_else(|| panic!("no street leads along {piece:?}")));
    }
    blocks.dedup();
    for place in 1..blocks.len() {
        let from = blocks[place - 1];
        let to = blocks[place];
        let mut turns = network.turns((blocks[place.saturating_sub(2)], from));
        let names = [from, to].map(|block| network.street(block));
        assert!(turns.any(|turn| turn == to), "{names:?} in {flat:?}");
    }
    blocks
}

/// Whether `a` and then `b` lie on one straight piece of the block.
fn carries(block: &Block, a: Xy, b: Xy) -> bool {
    block.line.windows(2).any(|piece| {
        let by_both_m = metres(piece[0], a) + metres(a, b) + metres(b, piece[1]);
        by_both_m < metres(piece[0], piece[1]) + 0.3
    })
}
