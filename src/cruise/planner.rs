//! Plans one cab, and decides whether it keeps the route that it is on.

use std::rc::Rc;
use std::sync::{Arc, OnceLock, PoisonError, RwLock};

use rustc_hash::FxHashSet;

use super::beam::{Beam, Candidate};
use super::cost_to_go::{CostToGo, CostToGoCache};
use super::demand::{Demand, Site};
use super::finish::WaysToFinish;
use super::graph::{CruiseGraph, EdgeKey, Move, UNITS_PER_SECOND, unique_id};
use super::query::{Cruise, CruiseQuery, CruiseStop, Tuning};
use super::walk::{Progress, Streets};
use crate::streets::{Anchor, EdgeId, Metric, Path};

/// A cab changes its route only for one that saves this share of the cost.
const SWITCH_MARGIN: f64 = 0.02;
/// Even then it keeps this much of its way, and its next turn if that is within the second figure.
const COMMITTED_M: f64 = 100.0;
const TURN_AT_HAND_M: f64 = 200.0;
/// The way straight to an event is tried for so many of them, the nearest first.
const MAX_EVENTS_TRIED: usize = 3;

/// The planner of one period.
pub struct CruisePlanner {
    pub graph: Arc<CruiseGraph>,
    demand: Demand,
    /// The sites that have a capacity.
    events: Vec<Site>,
    tuning: Tuning,
    /// This tells the planner's cost to go from that of other periods in a shared table.
    id: u64,
    /// One table for each metric, made when it is first needed.
    lower_bounds: [OnceLock<Vec<f32>>; 2],
}

impl CruisePlanner {
    pub fn new(graph: Arc<CruiseGraph>, sites: Vec<Site>, tuning: Tuning) -> Self {
        let events = sites.iter().filter(|site| site.capacity.is_some());
        Self {
            events: events.copied().collect(),
            demand: Demand::new(&graph, sites),
            graph,
            tuning,
            id: unique_id(),
            lower_bounds: Default::default(),
        }
    }

    /// Each site, once.
    pub fn sites(&self) -> impl Iterator<Item = &Site> {
        let edges = self.graph.map.topology().original_edge_ids();
        edges.flat_map(|edge| self.demand.on(edge))
    }

    fn streets(&self, metric: Metric) -> Streets<'_> {
        Streets {
            graph: &self.graph,
            demand: &self.demand,
            metric,
            horizon: self.tuning.horizon_m,
        }
    }

    /// Returns the route, or else the least limit that would allow one, if any would.
    /// Queries that share `tables` must see much the same traffic.
    pub fn plan(&self, query: &CruiseQuery, tables: &CostToGoCache) -> Result<Cruise, Option<f64>> {
        let streets = self.streets(query.metric);
        let table = tables.get(streets, query.traffic.now_s);
        self.refresh(&table, query);
        let table = table.read().unwrap_or_else(PoisonError::into_inner);
        let ways = query.finish.map_or_else(Rc::default, |finish| {
            WaysToFinish::cached(&self.graph, query.metric, finish.anchors, query.limit)
        });
        let mut beam = Beam::new(streets, query, &self.tuning, &table, &ways);
        let found = self.keep_or_switch(&mut beam, query).or_else(|| {
            let routes = query
                .start
                .iter()
                .filter_map(|&start| self.search(&mut beam, query, start, &[]));
            routes.min_by(|a, b| a.score.total_cmp(&b.score))
        });
        let cruise = found.map(|found| self.evaluate(query, beam.path(&found)));
        if query.finish.is_some() {
            return cruise.ok_or_else(|| self.length_to_finish(query));
        }
        if let Some(cruise) = cruise.filter(|cruise| !cruise.stops.is_empty()) {
            return Ok(cruise);
        }

        // Far from any fare, the cost to go may show no way to one.
        let (length, path) = self.path_to_nearest_site(query).ok_or(None)?;
        let first = &path.stretches[0];
        let start = Anchor {
            edge: first.edge,
            offset_m: first.offsets.start,
        };
        let keys = path
            .stretches
            .iter()
            .map(|stretch| self.graph.key(stretch.edge));
        let found = beam.search(start, &self.moves_along(start.edge, keys.skip(1)));
        let cruise = found.map(|found| self.evaluate(query, beam.path(&found)));
        cruise
            .filter(|cruise| !cruise.stops.is_empty())
            .ok_or(Some(length))
    }

    /// The chance at a place for a cab that has it to itself.
    pub fn chance_at(&self, place: u32, anchor: Anchor) -> f64 {
        let mut sites = self.demand.on(anchor.edge).iter();
        sites
            .find(|site| site.place == place)
            .map_or(0.0, |site| site.probability)
    }

    fn refresh(&self, table: &RwLock<CostToGo>, query: &CruiseQuery) {
        let Some(start) = query.start.first() else {
            return;
        };
        let map = &self.graph.map;
        let place = (map.index.plane).project(map.topology().place_on(start.edge, start.offset_m));
        let stale =
            |table: &CostToGo| table.stale_cells(&self.graph, place, &query.traffic, self.id);
        if stale(&table.read().unwrap_or_else(PoisonError::into_inner)).is_empty() {
            return;
        }
        let mut table = table.write().unwrap_or_else(PoisonError::into_inner);
        // Another request may have done the work while this one waited for the lock.
        let cells = stale(&table);
        table.refresh(
            self.streets(query.metric),
            &cells,
            &query.traffic,
            self.id,
            &self.tuning,
        );
    }

    /// Returns the best route that begins with the `prefix`. The cost to go rates laps of the
    /// streets nearby too highly to lead to an event, so the ways straight to those are tried too.
    fn search(
        &self,
        beam: &mut Beam,
        query: &CruiseQuery,
        start: Anchor,
        prefix: &[Move],
    ) -> Option<Candidate> {
        let free = beam.search(start, prefix);
        let is_open = |site: &&Site| query.may_stop_at(site) && query.chance(site, 0.0) > 0.0;
        let events = Vec::from_iter(self.events.iter().filter(is_open).map(|site| site.anchor));
        if events.is_empty() {
            return free;
        }
        let from = prefix.last().map_or(start, |last| Anchor {
            edge: last.edge,
            offset_m: 0.0,
        });
        let router = self.graph.map.router(query.metric);
        let legs = router.legs_from(&[from], &events, query.limit / units_of(query.metric));
        let mut in_reach = Vec::from_iter(events.into_iter().zip(legs));
        in_reach.retain(|(_, leg)| leg.is_finite());
        in_reach.sort_by(|(_, a), (_, b)| a.total_cmp(b));
        let by_events = in_reach
            .iter()
            .take(MAX_EVENTS_TRIED)
            .filter_map(|&(event, _)| {
                let path = router.path(&[from], &[event])?;
                let keys = path
                    .stretches
                    .iter()
                    .map(|stretch| self.graph.key(stretch.edge));
                let onward = self.moves_along(from.edge, keys.skip(1));
                beam.search(start, &[prefix, &onward].concat())
            });
        (free.into_iter().chain(by_events)).min_by(|a, b| a.score.total_cmp(&b.score))
    }

    /// For a cab that is still on its route: extends that route to the limit, and compares it with
    /// the best one that differs only after the turn at hand.
    fn keep_or_switch(&self, beam: &mut Beam, query: &CruiseQuery) -> Option<Candidate> {
        let (&present, ahead) = query.current_route.split_first()?;
        let mut starts = query
            .start
            .iter()
            .filter(|start| self.graph.key(start.edge) == present);
        let start = *starts.next()?;
        let moves = self.moves_along(start.edge, ahead.iter().copied());
        let kept = beam.search(start, &moves)?;
        let other = self.search(
            beam,
            query,
            start,
            &moves[..self.committed_moves(start, &moves)],
        );
        let threshold = kept.score * (1.0 - SWITCH_MARGIN);
        Some(
            other
                .filter(|other| other.score < threshold)
                .unwrap_or(kept),
        )
    }

    /// Counts the first moves that a driver is already preparing for, and that must not change.
    fn committed_moves(&self, start: Anchor, moves: &[Move]) -> usize {
        let length_m = |edge| self.graph.length(Metric::Distance, edge);
        let mut ahead_m = length_m(start.edge) - start.offset_m;
        let mut committed = 0;
        let mut has_turned = false;
        for (index, next) in moves.iter().enumerate() {
            let is_turn_at_hand = next.is_turn && !has_turned && ahead_m <= TURN_AT_HAND_M;
            if is_turn_at_hand || ahead_m <= COMMITTED_M {
                committed = index + 1;
            }
            has_turned |= next.is_turn;
            ahead_m += length_m(next.edge);
        }
        committed
    }

    /// The moves through these edges, as far as they are legal on this map.
    fn moves_along(&self, mut edge: EdgeId, keys: impl Iterator<Item = EdgeKey>) -> Vec<Move> {
        let moves = keys.map_while(|key| {
            let mut moves = self.graph.moves.of(edge).iter();
            let next = *moves.find(|next| self.graph.key(next.edge) == key)?;
            edge = next.edge;
            Some(next)
        });
        moves.collect()
    }

    /// Prefers a site on the through streets, if one is within the limit.
    fn path_to_nearest_site(&self, query: &CruiseQuery) -> Option<(f64, Path)> {
        let edges = 0..self.graph.edge_count() as EdgeId;
        let sites = edges.flat_map(|edge| self.demand.on(edge));
        let sites = sites.filter(|site| query.may_stop_at(site));
        let anchors: Vec<_> = sites.map(|site| site.anchor).collect();
        let router = self.graph.map.router(query.metric);
        let scale = units_of(query.metric);
        let legs = router.legs_from(query.start, &anchors, f64::INFINITY);
        let rank = |&(anchor, leg): &(Anchor, f64)| {
            let is_good = self.graph.is_through[anchor.edge as usize] && leg * scale <= query.limit;
            (!is_good, leg.to_bits())
        };
        let (nearest, _) = anchors.into_iter().zip(legs).min_by_key(rank)?;
        let path = router.path(query.start, &[nearest])?;
        Some((
            path.measure(self.graph.map.topology(), query.metric) * scale,
            path,
        ))
    }

    fn length_to_finish(&self, query: &CruiseQuery) -> Option<f64> {
        let finish = query.finish?.anchors;
        let ways = WaysToFinish::new(&self.graph, query.metric, finish, f64::INFINITY);
        let lengths = query.start.iter().filter_map(|&start| {
            let length = self.graph.length(query.metric, start.edge);
            let from = self.graph.share(start);
            let is_ahead = |end: &&Anchor| end.edge == start.edge && end.offset_m >= start.offset_m;
            match finish.iter().find(is_ahead) {
                Some(&end) => Some((self.graph.share(end) - from) * length),
                None => Some((1.0 - from) * length + ways.after(start.edge)?.length),
            }
        });
        lengths.reduce(f64::min)
    }

    /// Lists the stops along a path and costs them. Without a finish, the route ends at its last stop.
    pub fn evaluate(&self, query: &CruiseQuery, mut path: Path) -> Cruise {
        let streets = self.streets(query.metric);
        let last_stop = query.finish.and_then(|finish| finish.place);
        let mut listed = FxHashSet::default();
        let mut stops = Vec::new();
        let mut progress = Progress::START;
        for (index, stretch) in path.stretches.iter().enumerate() {
            let edge = stretch.edge;
            let share = |offset_m| self.graph.share(Anchor { edge, offset_m });
            let is_last = index + 1 == path.stretches.len();
            // The margin keeps a stop at the very end from being lost to rounding.
            let part = share(stretch.offsets.start)..=share(stretch.offsets.end + 1e-9);
            progress = streets.walk(progress, edge, part, |site, length| {
                let counts = query.may_stop_at(site) || is_last && Some(site.place) == last_stop;
                if counts && listed.insert(site.place) {
                    stops.push(CruiseStop {
                        place: site.place,
                        probability: query.chance(site, length),
                        cumulative: length,
                        stretch: index,
                        offset_m: site.anchor.offset_m,
                    });
                }
                0.0
            });
        }
        if let (None, Some(last)) = (query.finish, stops.last()) {
            path.stretches.truncate(last.stretch + 1);
            path.stretches[last.stretch].offsets.end = last.offset_m;
        }
        let mut empty = 1.0;
        let mut cost = 0.0;
        for stop in &stops {
            cost += empty * stop.probability * stop.cumulative;
            empty *= 1.0 - stop.probability;
        }
        Cruise {
            path,
            stops,
            cost: cost + empty * query.limit,
            pickup_probability: 1.0 - empty,
        }
    }

    /// Returns a cost that no legal route from the cab's place can beat.
    ///
    /// Let `V` bound the discounted cost of cruising for ever. A route of cost `C` is still empty at
    /// its limit `L` with a chance of at most `C / L`. Going on from there costs at most the horizon
    /// `H`, discounted by `exp(-L / H)`. So `V ≤ C × (1 + exp(-L / H) × H / L)`.
    pub fn lower_bound(&self, query: &CruiseQuery) -> f64 {
        let streets = self.streets(query.metric);
        let bounds = self.lower_bounds[query.metric as usize]
            .get_or_init(|| CostToGo::lower_bounds(streets));
        let for_ever = query.start.iter().map(|&start| {
            let part = self.graph.share(start)..=1.0;
            let driven = streets.walk(Progress::START, start.edge, part, |site, _| {
                site.probability
            });
            driven.cost + driven.weight * f64::from(bounds[start.edge as usize])
        });
        let horizons = query.limit / streets.horizon;
        // The last factor covers the rounding of the table's short numbers.
        for_ever.reduce(f64::min).unwrap_or(0.0) / (1.0 + (-horizons).exp() / horizons) * 0.999
    }
}

/// The search's units in one metre, or in one second at the map's own speeds.
fn units_of(metric: Metric) -> f64 {
    match metric {
        Metric::Distance => 1.0,
        Metric::Time => UNITS_PER_SECOND,
    }
}
