//! Gives each point one direction, so that no route need turn round at a stop.

use super::router::Router;
use crate::geo::great_circle::UnitVector;
use crate::streets::snap::Anchor;

const NEIGHBOURS: usize = 4;
/// A search gives up at this multiple of the straight distance, plus `MAX_LOOP_M`.
const MAX_DETOUR: f64 = 2.0;
const MAX_LOOP_M: f64 = 1_500.0;
/// The legs out of a point count too, or two points on one street would face away from each other.
const OUTBOUND_WEIGHT: f64 = 0.5;

/// Picks for each point the anchor that is easiest to reach from the nearest other points.
///
/// The points choose in `order`, and each sees the directions already chosen.
pub fn orient(router: Router, mut choices: Vec<Vec<Anchor>>, order: &[usize]) -> Vec<Anchor> {
    let graph = router.graph;
    for anchors in &mut choices {
        let is_core = |anchor: &Anchor| graph.connectivity.is_core(anchor.edge);
        if anchors.iter().any(is_core) {
            anchors.retain(is_core);
        }
    }
    let place = |anchor: &Anchor| graph.topology.place_on(anchor.edge, anchor.offset_m);
    let firsts = choices.iter().flat_map(|anchors| anchors.first());
    let places: Vec<UnitVector> = firsts.map(|first| place(first).position().into()).collect();
    for &point in order {
        if choices[point].len() < 2 {
            continue;
        }
        let neighbours = nearest(&places, point);
        let distance_m = |&other: &usize| places[point].distance_m(places[other]);
        let furthest_m = neighbours.iter().map(distance_m).fold(0.0, f64::max);
        let limit_m = furthest_m * MAX_DETOUR + MAX_LOOP_M;
        let others = neighbours.iter().flat_map(|&other| &choices[other]);
        let others: Vec<_> = others.copied().collect();
        // Each neighbour counts once, with the shortest leg of any of its anchors.
        let total = |legs: Vec<f64>| -> f64 {
            let mut legs = legs.into_iter();
            let best = |&other: &usize| {
                let its_legs = legs.by_ref().take(choices[other].len());
                its_legs.fold(limit_m, f64::min)
            };
            neighbours.iter().map(best).sum()
        };
        let cost = |anchor: Anchor| {
            total(router.legs_to(&others, &[anchor], limit_m))
                + OUTBOUND_WEIGHT * total(router.legs_from(&[anchor], &others, limit_m))
        };
        let costs = choices[point].iter().map(|&anchor| (cost(anchor), anchor));
        let best = costs.min_by(|(a, _), (b, _)| a.total_cmp(b));
        choices[point] = Vec::from_iter(best.map(|(_, anchor)| anchor));
    }
    let chosen = choices.iter().flat_map(|anchors| anchors.first());
    chosen.copied().collect()
}

fn nearest(places: &[UnitVector], point: usize) -> Vec<usize> {
    let others = (0..places.len()).filter(|&other| other != point);
    let mut others: Vec<_> = others
        .map(|other| (places[point].squared_chord(places[other]).to_bits(), other))
        .collect();
    if others.len() > NEIGHBOURS {
        others.select_nth_unstable(NEIGHBOURS);
        others.truncate(NEIGHBOURS);
    }
    others.sort_unstable();
    others.into_iter().map(|(_, other)| other).collect()
}
