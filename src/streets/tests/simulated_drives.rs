//! Drives whose true path is known, to measure the matcher by.

use std::collections::HashSet;

use fastrand::Rng;

use crate::geo::great_circle::{EARTH_RADIUS_M, Position};
use crate::streets::matching::{Matcher, MatchingNetwork, Observation};
use crate::streets::{Anchor, Metric, Path, StreetMap};

const DRIVES: usize = 200;
/// A drive takes the quickest way to this many places in turn, as a cruising cab changes its mind.
const LEGS: usize = 4;
const LEG_BLOCKS: usize = 25;

/// Returns the matcher's recall and precision, as shares of the length of the directed edges.
/// `noise_m` is a standard deviation.
pub fn accuracy(map: &StreetMap, interval_s: u32, noise_m: f64) -> [f64; 2] {
    let network = MatchingNetwork::new(map);
    let mut matcher = Matcher::new(&network);
    let mut rng = Rng::with_seed(7);
    let length_m = |&edge: &u32| map.topology().length_m(edge);
    let mut both_m = 0.0;
    let mut driven_m = 0.0;
    let mut found_m = 0.0;
    for _ in 0..DRIVES {
        let path = cruise(map, &mut rng);
        let (fixes, driven) = observe(map, &path, interval_s, noise_m, &mut rng);
        let drives = matcher.drives(&fixes);
        let edges = drives.iter().flat_map(|drive| &drive.edges);
        let found: HashSet<_> = edges.map(|&(edge, _)| edge).collect();
        driven_m += driven.iter().map(length_m).sum::<f64>();
        found_m += found.iter().map(length_m).sum::<f64>();
        both_m += found.intersection(&driven).map(length_m).sum::<f64>();
    }
    [both_m / driven_m, both_m / found_m]
}

fn cruise(map: &StreetMap, rng: &mut Rng) -> Path {
    let graph = &map.graph;
    let middle = |edge| Anchor {
        edge,
        offset_m: graph.topology.length_m(edge) / 2.0,
    };
    let is_core = |&edge: &u32| graph.connectivity.is_core(edge);
    let mut edges = std::iter::repeat_with(|| rng.u32(graph.topology.edge_ids()));
    let mut from = edges.find(is_core).unwrap_or_default();
    let router = map.router(Metric::Time);
    let mut path = Path::default();
    for _ in 0..LEGS {
        let to = (0..LEG_BLOCKS).fold(from, |edge, _| {
            let turns = graph.turns_out.of(edge).iter().map(|turn| turn.edge);
            let turns: Vec<_> = turns.filter(is_core).collect();
            rng.choice(turns).unwrap_or(edge)
        });
        let leg = router.path(&[middle(from)], &[middle(to)]);
        path.append(leg.unwrap_or_default());
        from = to;
    }
    path
}

/// Returns noisy fixes, and the edges driven from the first to the last. Speeds vary by edge.
fn observe(
    map: &StreetMap,
    path: &Path,
    interval_s: u32,
    noise_m: f64,
    rng: &mut Rng,
) -> (Vec<Observation>, HashSet<u32>) {
    let topology = map.topology();
    let mut fixes = Vec::new();
    let mut now_s = 0.0;
    let mut next_s = 0;
    let mut last_seen = 0;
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
            fixes.extend(place.map(|place| Observation {
                time: next_s,
                place: place.into(),
            }));
            next_s += interval_s;
            last_seen = index;
        }
        now_s = left_s;
    }
    let driven = path.stretches.iter().take(last_seen + 1);
    let edges = driven.map(|stretch| topology.original(stretch.edge));
    (fixes, edges.collect())
}
