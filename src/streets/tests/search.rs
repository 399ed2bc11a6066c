//! Every search against a plain Dijkstra with a heap, on seeded towns.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use fastrand::Rng;

use super::sketch::{at, node_xml, read_within, tags_xml};
use crate::engine::Progress;
use crate::memory::MemoryBudget;
use crate::streets::{Anchor, Metric, StreetMap, matrix};

/// Makes a bent grid with gaps, one-way and destination-only streets, and turn restrictions.
/// Each of the `flyovers` joins two junctions anywhere in it.
fn town(random: &mut Rng, side: usize, flyovers: usize) -> StreetMap {
    let mut xml = "<osm>".to_owned();
    let mut ways = Vec::new();
    for id in 0..side * side {
        let mut jittered_m = |cell: usize| (cell as f64 + random.f64()) * 90.0;
        xml += &node_xml(id, at(jittered_m(id % side), jittered_m(id / side)), "");
        ways.extend((id % side > 0).then(|| [id - 1, id]));
        ways.extend((id >= side).then(|| [id - side, id]));
    }
    let mut junction = || random.usize(..side * side);
    ways.extend((0..flyovers).map(|_| [junction(), junction()]));
    ways.retain(|_| random.f64() < 0.85);
    for (id, [from, to]) in ways.iter().enumerate() {
        let oneway = ["yes", "-1", "no", "no", "no"][random.usize(..5)];
        let access = ["destination", "yes"][random.usize(..15).min(1)];
        let limit = random.u32(10..90);
        let tags = format!("highway=tertiary,oneway={oneway},access={access},maxspeed={limit}");
        let tags = tags_xml(&tags);
        xml += &format!("<way id='{id}'><nd ref='{from}'/><nd ref='{to}'/>{tags}</way>");
    }
    for _ in 0..30 {
        let from = random.usize(..ways.len());
        let after = |way: usize| ways.iter().position(|&[start, _]| start == ways[way][1]);
        let Some((next, last)) = after(from).and_then(|next| Some((next, after(next)?))) else {
            continue;
        };
        let (kind, via, to) =
            [("node", ways[from][1], next), ("way", next, last)][random.usize(..2)];
        xml += &format!(
            "<relation id='1'><member type='way' ref='{from}' role='from'/>\
             <member type='{kind}' ref='{via}' role='via'/><member type='way' ref='{to}' role='to'/>\
             <tag k='type' v='restriction'/><tag k='restriction' v='no_entry'/></relation>"
        );
    }
    read_within((xml + "</osm>").as_bytes(), MemoryBudget::all_free()).unwrap()
}

/// Computes one leg in floats, straight from the turns.
fn plain_dijkstra(map: &StreetMap, metric: Metric, from: Anchor, to: Anchor) -> f64 {
    let topology = map.topology();
    let units = if metric == Metric::Time { 1e4 } else { 1e3 };
    let cost = |edge, length_m| metric.of(topology, edge, length_m);
    if from.edge == to.edge && from.offset_m <= to.offset_m {
        return cost(to.edge, to.offset_m - from.offset_m);
    }
    let rest = cost(from.edge, topology.length_m(from.edge) - from.offset_m);
    let mut open = BinaryHeap::new();
    let mut settled = BTreeMap::new();
    let leave = |open: &mut BinaryHeap<_>, edge, weight: f64, value: f64| {
        for turn in map.graph.turns_out.of(edge) {
            let weight = weight + f64::from(turn.penalty) / units;
            open.push(Reverse((weight.to_bits(), value.to_bits(), turn.edge)));
        }
    };
    leave(&mut open, from.edge, rest, rest);
    while let Some(Reverse((weight, value, edge))) = open.pop() {
        let [weight, value] = [weight, value].map(f64::from_bits);
        if settled.contains_key(&edge) {
            continue;
        }
        settled.insert(edge, value);
        let whole = cost(edge, topology.length_m(edge));
        leave(&mut open, edge, weight + whole, value + whole);
    }
    let reached = settled.get(&to.edge);
    reached.map_or(f64::INFINITY, |value| value + cost(to.edge, to.offset_m))
}

#[test]
fn legs_paths_and_matrices_agree_with_a_plain_dijkstra() {
    let mut reachable = 0;
    let mut unreachable = 0;
    for seed in 0..12 {
        let mut random = Rng::with_seed(seed);
        let map = town(&mut random, 9, 0);
        let topology = map.topology();
        let cases = [(Metric::Distance, 1_200.0), (Metric::Time, 150.0)];
        let (metric, max_limit) = cases[seed as usize % 2];
        let edges = std::iter::repeat_with(|| random.u32(topology.edge_ids()));
        // Where all points are in the core, the searches leave destination-only streets out.
        let edges = edges.filter(|&edge| seed % 4 < 2 || map.graph.connectivity.is_core(edge));
        let edges: Vec<_> = edges.take(37).collect();
        let anchor = |edge| Anchor {
            edge,
            offset_m: topology.length_m(edge) * random.f64(),
        };
        let points: Vec<_> = edges.into_iter().map(anchor).collect();
        let router = map.router(metric);
        let cells = matrix(router, &points, &Progress::default()).unwrap();
        for (row, &from) in points.iter().enumerate() {
            let limit = random.f64() * max_limit;
            let legs = router.legs_from(&[from], &points, limit);
            let back = router.legs_to(&points, &[from], f64::INFINITY);
            for (column, &to) in points.iter().enumerate() {
                let cell = cells[row * points.len() + column];
                let expected = plain_dijkstra(&map, metric, from, to);
                let path = router.path(&[from], &[to]);
                let driven = path.map_or(f64::INFINITY, |path| path.measure(topology, metric));
                for found in [cell, driven] {
                    let is_right = found == expected || (found - expected).abs() < 0.02;
                    assert!(is_right, "seed {seed}: {found} against {expected}");
                }
                let within_limit = if cell <= limit { cell } else { f64::INFINITY };
                assert_eq!(legs[column], within_limit);
                assert_eq!(back[column], cells[column * points.len() + row]);
                reachable += usize::from(cell.is_finite());
                unreachable += usize::from(cell.is_infinite());
            }
        }
    }
    assert!(reachable > 12_000, "{reachable}");
    assert!(unreachable > 100, "{unreachable}");
}

/// Places points anywhere, with several on one edge and two at one spot.
fn scattered(map: &StreetMap, random: &mut Rng, count: usize) -> Vec<Anchor> {
    let topology = map.topology();
    let mut edges: Vec<_> = (0..count)
        .map(|_| random.u32(topology.edge_ids()))
        .collect();
    edges.extend([edges[0]; 3]);
    let anchor = |edge| Anchor {
        edge,
        offset_m: topology.length_m(edge) * random.f64(),
    };
    let mut points: Vec<_> = edges.into_iter().map(anchor).collect();
    points.push(points[1]);
    points
}

#[test]
fn a_matrix_is_exactly_what_one_search_from_each_point_finds() {
    let mut random = Rng::with_seed(1);
    // The last town has no short borders, and its tables would be too large.
    for (side, flyovers, count) in [
        (2, 0, 40),
        (20, 0, 2),
        (45, 0, 90),
        (30, 40, 50),
        (25, 900, 30),
    ] {
        let map = town(&mut random, side, flyovers);
        let points = scattered(&map, &mut random, count);
        for metric in [Metric::Distance, Metric::Time] {
            let router = map.router(metric);
            let progress = Progress::default();
            let cells = matrix(router, &points, &progress).unwrap();
            assert_eq!((progress.stage(), progress.fraction()), ("matrix", 1.0));
            let row = |&from: &Anchor| router.legs_from(&[from], &points, f64::INFINITY);
            let searched: Vec<_> = points.iter().flat_map(row).collect();
            assert!(cells == searched, "side {side}, {metric:?}");

            progress.cancel();
            assert_eq!(matrix(router, &points, &progress), None);
        }
    }
}
