//! Drives whose true path is known, to measure the matcher by.

use std::collections::HashSet;

use fastrand::Rng;

use crate::geo::great_circle::{EARTH_RADIUS_M, Position};
use crate::streets::matching::{Matcher, MatchingNetwork, Observation};
use crate::streets::{Anchor, Metric, Path, StreetMap};

const DRIVES: usize = 200;
/// A drive takes the quickest way to each of so many places, as a cab that cruises changes its mind.
const LEGS: usize = 4;
const LEG_BLOCKS: usize = 25;

/// The share of the metres driven that lie on an edge, and in a direction, that the matcher found;
/// and the share of the metres that it found that were driven. `noise_m` is a standard deviation.
pub fn accuracy(map: &StreetMap, interval_s: u32, noise_m: f64) -> [f64; 2] {
    let (network, topology) = (MatchingNetwork::new(map), map.topology());
    let (mut matcher, mut rng) = (Matcher::new(&network), Rng::with_seed(7));
    let (mut both_m, mut driven_m, mut found_m) = (0.0, 0.0, 0.0);
    for _ in 0..DRIVES {
        let path = cruise(map, &mut rng);
        let (fixes, driven) = observe(map, &path, interval_s, noise_m, &mut rng);
        let drives = matcher.drives(&fixes);
        let found: HashSet<_> = drives
            .iter()
            .flat_map(|it| &it.edges)
            .map(|it| it.0)
            .collect();
        driven_m += driven.iter().map(|&it| topology.length_m(it)).sum::<f64>();
        found_m += found.iter().map(|&it| topology.length_m(it)).sum::<f64>();
        both_m += found
            .intersection(&driven)
            .map(|&it| topology.length_m(it))
            .sum::<f64>();
    }
    [both_m / driven_m, both_m / found_m]
}

fn cruise(map: &StreetMap, rng: &mut Rng) -> Path {
    let graph = &map.graph;
    let middle = |edge| Anchor {
        edge,
        offset_m: graph.topology.length_m(edge) / 2.0,
    };
    let edges = std::iter::repeat_with(|| rng.u32(..graph.topology.edges.len() as u32));
    let mut from = edges
        .into_iter()
        .find(|&edge| graph.connectivity.is_core(edge))
        .unwrap_or_default();
    let mut path = Path::default();
    for _ in 0..LEGS {
        let to = (0..LEG_BLOCKS).fold(from, |edge, _| {
            let turns = graph.turns_out.of(edge).iter().map(|turn| turn.edge);
            let turns: Vec<_> = turns.filter(|&it| graph.connectivity.is_core(it)).collect();
            rng.choice(turns).unwrap_or(edge)
        });
        let leg = map
            .router(Metric::Time)
            .path(&[middle(from)], &[middle(to)]);
        path.append(leg.unwrap_or_default());
        from = to;
    }
    path
}

/// The fixes, and the edges driven from the first to the last. Speeds vary from block to block.
fn observe(
    map: &StreetMap,
    path: &Path,
    interval_s: u32,
    noise_m: f64,
    rng: &mut Rng,
) -> (Vec<Observation>, HashSet<u32>) {
    let (topology, mut fixes) = (map.topology(), Vec::new());
    let (mut now_s, mut next_s, mut last_seen) = (0.0, 0, 0);
    for (index, stretch) in path.stretches.iter().enumerate() {
        let speed_m_s = (12.0 + 24.0 * rng.f64()) / 3.6;
        let left_s = now_s + stretch.length_m() / speed_m_s;
        while f64::from(next_s) < left_s {
            let offset_m = stretch.offsets.start + (f64::from(next_s) - now_s) * speed_m_s;
            let (lat, lon) = topology.place_on(stretch.edge, offset_m).degrees();
            let mut degrees = || {
                let normal = (0..12).map(|_| rng.f64()).sum::<f64>() - 6.0;
                normal * noise_m / EARTH_RADIUS_M.to_radians()
            };
            let place =
                Position::from_lat_lon(lat + degrees(), lon + degrees() / lat.to_radians().cos());
            fixes.extend(place.map(|it| Observation {
                time: next_s,
                place: it.into(),
            }));
            (next_s, last_seen) = (next_s + interval_s, index);
        }
        now_s = left_s;
    }
    let driven = path.stretches.iter().take(last_seen + 1);
    (fixes, driven.map(|it| topology.original(it.edge)).collect())
}
