//! Legs and paths between anchors.
//!
//! A place has one anchor for each direction in which it may be driven, and the best one counts.

use self::Direction::{Backward, Forward};
use super::cost::{Cost, Costs, UNREACHED};
use super::dijkstra::{Rules, Search};
use super::path::{Path, Stretch};
use super::queue::bucket_of;
use crate::streets::graph::{DESTINATION_ONLY_PENALTY, EdgeId, Graph};
use crate::streets::snap::Anchor;

#[derive(Clone, Copy)]
pub struct Router<'a> {
    pub graph: &'a Graph,
    pub costs: &'a Costs,
}

/// Whether a search follows the turns from its place, or goes against them towards it.
#[derive(Clone, Copy)]
pub(super) enum Direction {
    Forward,
    Backward,
}

impl Direction {
    /// Puts the search's own anchor and another one in driving order.
    fn in_driving_order(self, own: Anchor, other: Anchor) -> (Anchor, Anchor) {
        match self {
            Forward => (own, other),
            Backward => (other, own),
        }
    }
}

impl Router<'_> {
    /// Returns the leg from a place to each target. A leg above `limit` is given as infinite.
    pub fn legs_from(self, place: &[Anchor], targets: &[Anchor], limit: f64) -> Vec<f64> {
        self.legs(place, targets, limit, Forward)
    }

    /// Returns the leg from each source to a place. A leg above `limit` is given as infinite.
    pub fn legs_to(self, sources: &[Anchor], place: &[Anchor], limit: f64) -> Vec<f64> {
        self.legs(place, sources, limit, Backward)
    }

    fn legs(self, place: &[Anchor], others: &[Anchor], limit: f64, way: Direction) -> Vec<f64> {
        let mut rules = self.rules(place, others, way);
        rules.limit = self.costs.limit(limit);
        let cost = |search: &Search, other| self.best_cost(search, place, other, way);
        Search::with(self.graph.topology.edges.len(), |search| {
            let mut settled = 0;
            search.run(rules, self.sources(place, way), |search, bucket| {
                let is_final = |other: &&Anchor| bucket_of(cost(search, **other)) < bucket;
                settled += others[settled..].iter().take_while(is_final).count();
                settled == others.len()
            });
            others
                .iter()
                .map(|&other| self.costs.value(cost(search, other)))
                .map(|leg| if leg <= limit { leg } else { f64::INFINITY })
                .collect()
        })
    }

    /// Returns the path that `legs_from` measures, if there is one.
    pub fn path(self, from: &[Anchor], to: &[Anchor]) -> Option<Path> {
        let topology = &self.graph.topology;
        let best_end = |search: &Search| {
            let with_cost = |&end: &Anchor| (self.best_cost(search, from, end, Forward), end);
            to.iter().map(with_cost).min_by_key(|&(cost, _)| cost)
        };
        Search::with(topology.edges.len(), |search| {
            let rules = self.rules(from, to, Forward);
            search.run(rules, self.sources(from, Forward), |search, bucket| {
                best_end(search).is_none_or(|(cost, _)| bucket_of(cost) < bucket)
            });
            let (cost, end) = best_end(search).filter(|&(cost, _)| cost < UNREACHED)?;
            let mut stretches = vec![Stretch {
                edge: end.edge,
                offsets: 0.0..end.offset_m,
            }];
            let needs_no_turn = |start: &&Anchor| self.along_edge(**start, end) == Some(cost);
            let start = from.iter().rfind(needs_no_turn).or_else(|| {
                stretches.extend(search.ancestors(end.edge).map(|edge| Stretch {
                    edge,
                    offsets: 0.0..topology.length_m(edge),
                }));
                stretches.reverse();
                from.iter().find(|start| start.edge == stretches[0].edge)
            })?;
            stretches[0].offsets.start = start.offset_m;
            Some(Path { stretches })
        })
    }

    pub(super) fn rules(&self, place: &[Anchor], others: &[Anchor], way: Direction) -> Rules<'_> {
        let connectivity = &self.graph.connectivity;
        let has_free_path = |own, other| {
            let (from, to) = way.in_driving_order(own, other);
            connectivity.has_free_path(from.edge, to.edge)
        };
        let serves_all = |&own: &Anchor| others.iter().all(|&other| has_free_path(own, other));
        let edges = place.iter().chain(others).map(|anchor| anchor.edge);
        // A search that may enter destination-only streets can have to cover the whole map.
        let stays_out = (!others.is_empty() && place.iter().any(serves_all))
            || connectivity.share_component(edges);
        Rules {
            turns: match way {
                Forward => &self.graph.turns_out,
                Backward => &self.graph.turns_in,
            },
            costs: self.costs,
            barred_penalty: if stays_out {
                DESTINATION_ONLY_PENALTY
            } else {
                u32::MAX
            },
            limit: u32::MAX,
        }
    }

    /// Returns the edges on which a search begins, each with the cost of getting to its far end.
    fn sources(self, place: &[Anchor], way: Direction) -> impl Iterator<Item = (EdgeId, Cost)> {
        let topology = &self.graph.topology;
        place.iter().map(move |&anchor| match way {
            Forward => (anchor.edge, self.costs.after(topology, anchor)),
            Backward => (anchor.edge, self.costs.before(topology, anchor)),
        })
    }

    /// Returns the lowest cost known so far between the search's `place` and `other`.
    fn best_cost(self, search: &Search, place: &[Anchor], other: Anchor, way: Direction) -> Cost {
        let mut by_turns = search.label(other.edge);
        if by_turns < UNREACHED {
            by_turns += match way {
                Forward => self.costs.before(&self.graph.topology, other),
                Backward => self.costs.after(&self.graph.topology, other),
            };
        }
        let legs = place.iter().map(|&own| way.in_driving_order(own, other));
        let direct = legs.filter_map(|(from, to)| self.along_edge(from, to));
        direct.fold(by_turns, Cost::min)
    }

    /// Returns the cost of a leg whose end lies ahead on the same edge, so that it needs no turn.
    #[inline]
    pub(super) fn along_edge(self, from: Anchor, to: Anchor) -> Option<Cost> {
        let before = |anchor| self.costs.before(&self.graph.topology, anchor);
        let is_ahead = from.edge == to.edge && from.offset_m <= to.offset_m;
        is_ahead.then(|| before(to) - before(from))
    }
}
