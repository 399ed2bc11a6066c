//! Legs and paths between anchors.
//!
//! A place is given as one anchor for each direction in which it may be driven, and the best counts.

use super::cost::{Cost, Costs, UNREACHED};
use super::dijkstra::{Rules, Search};
use super::path::{Path, Stretch};
use super::queue::bucket_of;
use crate::streets::graph::Graph;
use crate::streets::snap::Anchor;

#[derive(Clone, Copy)]
pub struct Router<'a> {
    pub graph: &'a Graph,
    pub costs: &'a Costs,
}

impl Router<'_> {
    /// The leg from a place to each of the targets. One above `limit` may be given as infinite.
    pub fn legs_from(self, place: &[Anchor], targets: &[Anchor], limit: f64) -> Vec<f64> {
        self.legs(place, targets, limit, true)
    }

    /// The same, from each of the sources to a place.
    pub fn legs_to(self, sources: &[Anchor], place: &[Anchor], limit: f64) -> Vec<f64> {
        self.legs(place, sources, limit, false)
    }

    fn legs(self, place: &[Anchor], others: &[Anchor], limit: f64, is_forward: bool) -> Vec<f64> {
        let rules = Rules {
            limit: self.costs.limit(limit),
            ..self.rules(place, others, is_forward)
        };
        Search::with(self.graph.topology.edges.len(), |search| {
            let cost =
                |search: &Search, &other: &Anchor| self.arrival(search, place, other, is_forward).0;
            let mut settled = 0;
            search.run(rules, self.seeds(place, is_forward), |search, bucket| {
                let is_final = |other: &&Anchor| bucket_of(cost(search, other)) < bucket;
                settled += others[settled..].iter().take_while(is_final).count();
                settled == others.len()
            });
            let leg = |other| self.costs.value(cost(search, other));
            let legs = others.iter().map(leg);
            legs.map(|leg| if leg <= limit { leg } else { f64::INFINITY })
                .collect()
        })
    }

    /// The path whose length the legs give, if there is one.
    pub fn path(self, from: &[Anchor], to: &[Anchor]) -> Option<Path> {
        let topology = &self.graph.topology;
        Search::with(topology.edges.len(), |search| {
            let best = |search: &Search| {
                let arrivals = to
                    .iter()
                    .map(|&to| (self.arrival(search, from, to, true), to));
                arrivals.min_by_key(|((cost, _), _)| *cost)
            };
            let rules = self.rules(from, to, true);
            search.run(rules, self.seeds(from, true), |search, bucket| {
                best(search).is_none_or(|((cost, _), _)| bucket_of(cost) < bucket)
            });
            let ((_, on_same_edge), end) = best(search).filter(|best| best.0.0 < UNREACHED)?;
            let mut stretches = vec![Stretch {
                edge: end.edge,
                offsets: on_same_edge.map_or(0.0, |start| start.offset_m)..end.offset_m,
            }];
            if on_same_edge.is_none() {
                stretches.extend(search.ancestors(end.edge).map(|edge| Stretch {
                    edge,
                    offsets: 0.0..topology.length_m(edge),
                }));
                stretches.reverse();
                let start = from.iter().find(|it| it.edge == stretches[0].edge)?;
                stretches[0].offsets.start = start.offset_m;
            }
            Some(Path { stretches })
        })
    }

    pub(super) fn rules(&self, place: &[Anchor], others: &[Anchor], is_forward: bool) -> Rules<'_> {
        let graph = self.graph;
        let edges = place.iter().chain(others).map(|anchor| anchor.edge);
        // A search that may enter destination-only streets can have to cover the whole map.
        let is_free = |own: &Anchor, other: &Anchor| match is_forward {
            true => graph.connectivity.leads_freely(own.edge, other.edge),
            false => graph.connectivity.leads_freely(other.edge, own.edge),
        };
        let serves_all = |own| !others.is_empty() && others.iter().all(|it| is_free(own, it));
        let has_free_ways =
            place.iter().any(serves_all) || graph.connectivity.are_freely_joined(edges);
        Rules {
            turns: [&graph.turns_in, &graph.turns_out][usize::from(is_forward)],
            costs: self.costs,
            barred_penalty: Rules::barred_penalty(!has_free_ways),
            limit: u32::MAX,
        }
    }

    /// The cost from the near end of an anchor's edge to the anchor, as a search sees it.
    fn approach(self, anchor: Anchor, is_forward: bool) -> Cost {
        match is_forward {
            true => self.costs.before(&self.graph.topology, anchor),
            false => self.costs.after(&self.graph.topology, anchor),
        }
    }

    fn seeds(self, place: &[Anchor], is_forward: bool) -> impl Iterator<Item = (u32, Cost)> {
        let seed = move |&anchor: &Anchor| (anchor.edge, self.approach(anchor, !is_forward));
        place.iter().map(seed)
    }

    /// The best cost so far to `other`, with the start if that path stays on one edge.
    fn arrival(
        self,
        search: &Search,
        place: &[Anchor],
        other: Anchor,
        is_forward: bool,
    ) -> (Cost, Option<Anchor>) {
        let mut best = (search.label(other.edge), None);
        if best.0 < UNREACHED {
            best.0 += self.approach(other, is_forward);
        }
        for &start in place {
            let (from, to) = if is_forward {
                (start, other)
            } else {
                (other, start)
            };
            if let Some(cost) = self.along_edge(from, to).filter(|&cost| cost <= best.0) {
                best = (cost, Some(start));
            }
        }
        best
    }

    /// The cost of a leg that needs no turn, because its end lies ahead on the same edge.
    #[inline]
    pub(super) fn along_edge(self, from: Anchor, to: Anchor) -> Option<Cost> {
        let is_ahead = from.edge == to.edge && from.offset_m <= to.offset_m;
        is_ahead.then(|| self.approach(to, true) - self.approach(from, true))
    }
}
