//! Improves the best route by small changes: drop, add or replace a stop, move a few stops
//! elsewhere, or reverse a stretch. Each is costed in constant time by joining segments.

use std::iter::once;
use std::ops::Range;

use super::state::Search;
use crate::engine::model::cost::Segment;
use crate::engine::model::task::{Candidate, Task};

/// How many unvisited points near a stop are tried after it.
const INSERTION_CANDIDATES: usize = 8;
/// The most stops that move together.
const MAX_MOVED_STOPS: usize = 3;

/// A segment that knows its first and last point, so that it can be joined to another.
#[derive(Clone, Copy)]
struct Subroute {
    first: usize,
    last: usize,
    segment: Segment,
}

impl Subroute {
    fn stop(task: &Task, point: usize) -> Self {
        Self {
            first: point,
            last: point,
            segment: task.stop(point),
        }
    }

    fn then(self, task: &Task, next: Self) -> Self {
        let leg = task.network.leg(self.last, next.first);
        Self {
            first: self.first,
            last: next.last,
            segment: self.segment.then(leg, next.segment),
        }
    }
}

/// A way to rewrite a range of a route's stops.
#[derive(Clone, Copy)]
enum Change {
    /// Puts one point, or none, in their place.
    Replace(Option<usize>),
    Reverse,
    /// Moves this many stops from the front of the range to its back.
    Rotate(usize),
}

/// The changes that can be made to one route, and the cheapest found so far.
struct Neighbourhood<'a> {
    task: &'a Task<'a>,
    stops: &'a [usize],
    /// `heads[n]` leads from the cab through the first `n` stops.
    heads: Vec<Segment>,
    /// `tails[n]` leads from stop `n` to the end.
    tails: Vec<Subroute>,
    to_beat: f64,
    found: Option<(Range<usize>, Change)>,
    tried: u64,
}

impl<'a> Neighbourhood<'a> {
    fn new(task: &'a Task<'a>, stops: &'a [usize], to_beat: f64) -> Self {
        let stop = |&point| Subroute::stop(task, point);
        let mut tails: Vec<Subroute> = stops.iter().map(stop).collect();
        for place in (1..tails.len()).rev() {
            tails[place - 1] = tails[place - 1].then(task, tails[place]);
        }
        let heads = once(Segment::EMPTY).chain(task.prefixes(stops)).collect();
        Self {
            task,
            stops,
            heads,
            tails,
            to_beat,
            found: None,
            tried: 0,
        }
    }

    /// Costs the route that has `middle` in place of the stops from `start` up to `end`.
    #[inline]
    fn consider(&mut self, start: usize, end: usize, middle: Option<Subroute>, change: Change) {
        let task = self.task;
        self.tried += 1;
        let mut last = start.checked_sub(1).map(|place| self.stops[place]);
        let mut segment = self.heads[start];
        for part in [middle, self.tails.get(end).copied()].into_iter().flatten() {
            segment = segment.then(task.leg(last.replace(part.last), part.first), part.segment);
        }
        let Some(last) = last else { return };
        let cost = task.cost(segment, last);
        let fits = segment.length <= task.reach() && task.may_end_at(last, segment.length);
        if cost < self.to_beat && (fits || task.may_cut_short()) {
            self.to_beat = cost;
            self.found = Some((start..end, change));
        }
    }

    /// Tries the new orders of stretches that begin at `start` and end by `movable`.
    fn reorder(&mut self, start: usize, movable: usize) {
        let Self { task, stops, .. } = *self;
        let stop = |place: usize| Subroute::stop(task, stops[place]);
        let mut reversed = stop(start);
        for end in start + 1..movable {
            reversed = stop(end).then(task, reversed);
            self.consider(start, end + 1, Some(reversed), Change::Reverse);
        }
        let mut front = stop(start);
        for split in start + 1..movable {
            let mut back = stop(split);
            let longest = if split - start <= MAX_MOVED_STOPS {
                movable
            } else {
                movable.min(split + MAX_MOVED_STOPS)
            };
            for end in split + 1..=longest {
                let rotated = back.then(task, front);
                self.consider(start, end, Some(rotated), Change::Rotate(split - start));
                if end < longest {
                    back = back.then(task, stop(end));
                }
            }
            front = front.then(task, stop(split));
        }
    }

    fn changed(&self) -> Option<Vec<usize>> {
        let (range, change) = self.found.clone()?;
        let mut stops = self.stops.to_vec();
        match change {
            Change::Replace(point) => drop(stops.splice(range, point)),
            Change::Reverse => stops[range].reverse(),
            Change::Rotate(count) => stops[range].rotate_left(count),
        }
        Some(stops)
    }
}

impl Search<'_> {
    /// Improves another route than the best and returns it. It becomes the best if it is cheaper.
    pub(super) fn local_search_from(&mut self, route: Candidate, until: u64) -> Candidate {
        let best = std::mem::replace(&mut self.best, route);
        self.local_search(until);
        if best.cost <= self.best.cost + self.task.tolerance() {
            std::mem::replace(&mut self.best, best)
        } else {
            self.best.clone()
        }
    }

    /// Goes round the route making changes, until none helps or `steps` reaches `until`.
    pub(super) fn local_search(&mut self, until: u64) {
        let task = self.task;
        let mut start = 0;
        let mut unchanged = 0;
        while unchanged <= self.best.stops.len() && self.steps < until {
            let stops = self.best.stops.clone();
            let mut free = task.usable_points();
            stops.iter().for_each(|&point| free[point] = false);
            let movable = stops.len() - usize::from(task.destination.is_some());
            let mut neighbourhood = Neighbourhood::new(&task, &stops, self.to_beat());
            while neighbourhood.found.is_none()
                && unchanged <= stops.len()
                && self.steps + neighbourhood.tried < until
            {
                start = if start < movable { start + 1 } else { 0 };
                unchanged += 1;
                if start < movable {
                    neighbourhood.consider(start, start + 1, None, Change::Replace(None));
                    neighbourhood.reorder(start, movable);
                }
                let previous = stops[start.saturating_sub(1)];
                let near = self.paths.nearest(task.network, previous).map(|(to, _)| to);
                let candidates = near.filter(|&point| free[point] && task.chances[point] > 0.0);
                // A point is inserted or replaces a stop. In a full route it can only replace one.
                let first_end = start + usize::from(stops.len() == task.max_stops);
                for point in candidates.take(INSERTION_CANDIDATES) {
                    for end in first_end..=movable.min(start + 1) {
                        let stop = Subroute::stop(&task, point);
                        neighbourhood.consider(
                            start,
                            end,
                            Some(stop),
                            Change::Replace(Some(point)),
                        );
                    }
                }
            }
            self.steps += neighbourhood.tried + stops.len() as u64;
            let changed = neighbourhood.changed();
            if changed.is_some_and(|changed| self.offer(&changed)) {
                unchanged = 0;
            }
        }
    }
}
