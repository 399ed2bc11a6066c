//! Gives each point one direction, so that no route need turn round at a stop.

use super::router::Router;
use crate::geo::great_circle::UnitVector;
use crate::streets::snap::Anchor;

const NEIGHBOURS: usize = 4;
/// A way from a neighbour is sought up to so many straight lines, and so many metres more.
const MOST_DETOUR: f64 = 2.0;
const MOST_LOOP_M: f64 = 1_500.0;
/// Going on counts too, or two points on one street would face away from each other.
const SHARE_OF_LEAVING: f64 = 0.5;

/// Of each point's anchors, the one that is easiest to reach from the nearest other points.
///
/// The points take their turns in `order`, and each sees the directions already chosen.
pub fn orient(router: Router, mut choices: Vec<Vec<Anchor>>, order: &[usize]) -> Vec<Anchor> {
    let graph = router.graph;
    for anchors in &mut choices {
        let is_core = |anchor: &Anchor| graph.connectivity.is_core(anchor.edge);
        if anchors.iter().any(is_core) {
            anchors.retain(is_core);
        }
    }
    let place = |it: &Anchor| graph.topology.place_on(it.edge, it.offset_m).position();
    let places = choices.iter().flat_map(|anchors| anchors.first());
    let places: Vec<UnitVector> = places.map(|it| place(it).into()).collect();
    for &point in order {
        if choices[point].len() < 2 {
            continue;
        }
        let neighbours = nearest(&places, point);
        let furthest_m = neighbours
            .iter()
            .map(|&it| places[point].distance_m(places[it]));
        let limit_m = furthest_m.fold(0.0, f64::max) * MOST_DETOUR + MOST_LOOP_M;
        let others = neighbours.iter().flat_map(|&other| &choices[other]);
        let others: Vec<_> = others.copied().collect();
        let total = |legs: Vec<f64>| -> f64 {
            let mut legs = legs.into_iter();
            let best = |&other: &usize| {
                let its_legs = legs.by_ref().take(choices[other].len());
                its_legs.fold(limit_m, f64::min)
            };
            neighbours.iter().map(best).sum()
        };
        let effort = |anchor: Anchor| {
            total(router.legs_to(&others, &[anchor], limit_m))
                + SHARE_OF_LEAVING * total(router.legs_from(&[anchor], &others, limit_m))
        };
        let efforts = choices[point].iter().map(|&it| (effort(it), it));
        let best = efforts.min_by(|a, b| a.0.total_cmp(&b.0));
        choices[point] = best.map(|(_, anchor)| anchor).into_iter().collect();
    }
    choices.iter().flat_map(|it| it.first()).copied().collect()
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
