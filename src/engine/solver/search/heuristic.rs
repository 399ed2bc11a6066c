//! The heuristic of the search: the greatest of all the lower bounds that hold for a task.

use super::miss_bound::MissBound;
use crate::engine::model::task::Task;
use crate::engine::solver::bound::{BoundTables, Bounds, DestinationBound};

pub struct Heuristic<'a> {
    pub bounds: &'a Bounds,
    /// Tables that know more of the task than the prepared ones do.
    per_query: Option<&'a BoundTables>,
    destination_bound: Option<&'a DestinationBound>,
    miss_bound: MissBound<'a>,
    wait_time: f64,
    /// The chance of a fare at the destination, where that is the route's last chance.
    last_chance: Option<f64>,
}

/// A cab about to leave a stop.
#[derive(Clone, Copy)]
pub struct Departure {
    pub point: usize,
    pub slack: f64,
    /// The shortest path to the destination, or 0.
    pub to_end: f64,
    pub stops_left: usize,
    /// The chance that it is still empty.
    pub miss: f64,
}

impl<'a> Heuristic<'a> {
    pub fn new(
        task: Task<'a>,
        bounds: &'a Bounds,
        per_query: Option<&'a BoundTables>,
        destination_bound: Option<&'a DestinationBound>,
    ) -> Self {
        Self {
            bounds,
            per_query,
            destination_bound,
            miss_bound: MissBound::new(task),
            wait_time: task.wait_time(),
            last_chance: task
                .destination
                .filter(|_| task.wait.is_none())
                .map(|end| task.chances[end]),
        }
    }

    /// Returns a lower bound on the cost to come, stopping at the first that reaches `enough`.
    /// `closed` tells which points are `visited` or out of reach.
    #[inline]
    pub fn bound(
        &self,
        at: Departure,
        visited: impl Fn(usize) -> bool,
        closed: impl Fn(usize) -> bool + Copy,
        enough: f64,
    ) -> f64 {
        let Departure {
            point,
            slack,
            to_end,
            stops_left,
            miss,
        } = at;
        if miss == 0.0 || slack == 0.0 {
            return 0.0;
        }
        // The destination takes one of the stops, and can save no more than its share of the slack
        // that is left on arrival.
        let (stops, share) = self.last_chance.map_or((stops_left, 1.0), |chance| {
            let saved = chance * (1.0 - to_end / slack).max(0.0);
            (stops_left - 1, 1.0 - saved)
        });
        let own = self.per_query;
        let tables = [
            (own.and_then(|own| own.by_stops.get(stops)), share),
            (self.bounds.tables.by_stops.get(stops), share),
            (own.map(|own| &own.unlimited), 1.0),
            (Some(&self.bounds.tables.unlimited), 1.0),
        ];
        let tables = tables
            .iter()
            .filter_map(|&(table, share)| Some((table?, miss * share)));
        // The bounds for an empty mask are quick to read, so they are tried first.
        let mut rough = tables
            .clone()
            .map(|(table, weight)| weight * table.at(point, 0, slack));
        if let Some(bound) = rough.find(|&bound| bound >= enough) {
            return bound;
        }
        let spare = slack - self.wait_time - to_end;
        let mut bound = self.destination_bound.map_or(0.0, |table| {
            miss * table.at(point, spare, stops_left, closed)
        });
        let min_miss = self.miss_bound.min_miss(point, stops_left, miss, visited);
        for (table, weight) in tables {
            if bound >= enough {
                break;
            }
            let mask = table.ng_sets.mask(point, closed);
            bound = bound.max(weight * table.at_with_min_miss(point, mask, slack, min_miss));
        }
        bound
    }
}
