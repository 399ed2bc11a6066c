//! Improves the best route by small changes: drop, add or replace a stop, move a few stops
//! elsewhere, or reverse a stretch. Each is costed in constant time by joining runs.

use super::state::Search;
use crate::engine::model::cost::Run;
use crate::engine::model::task::Task;

/// How many unvisited points near a stop are tried after it.
const NEWCOMERS: usize = 8;
/// The most stops that move together.
const LONGEST_MOVE: usize = 3;

/// Consecutive stops with their ends.
#[derive(Clone, Copy)]
struct Piece {
    first: usize,
    last: usize,
    run: Run,
}

impl Piece {
    fn stop(task: &Task, point: usize) -> Self {
        Self {
            first: point,
            last: point,
            run: task.stop(point),
        }
    }

    fn then(self, task: &Task, next: Self) -> Self {
        let leg = task.network.leg(self.last, next.first);
        Self {
            first: self.first,
            last: next.last,
            run: self.run.then(leg, next.run),
        }
    }
}

/// Rewrites the stops from one place up to, but not including, another.
#[derive(Clone, Copy)]
enum Change {
    /// Puts one point, or none, in their place.
    Replace(Option<usize>),
    Reverse,
    /// Moves the first so many behind the rest.
    Rotate(usize),
}

/// The cheapest change found to one route.
struct Neighbourhood<'a> {
    task: &'a Task<'a>,
    stops: &'a [usize],
    /// The run from the cab through the first so many stops.
    heads: Vec<Run>,
    /// The stops from each place to the end.
    tails: Vec<Piece>,
    to_beat: f64,
    found: Option<(usize, usize, Change)>,
    tried: u64,
}

impl<'a> Neighbourhood<'a> {
    fn new(task: &'a Task<'a>, stops: &'a [usize], to_beat: f64) -> Self {
        let mut tails: Vec<Piece> = stops
            .iter()
            .map(|&point| Piece::stop(task, point))
            .collect();
        for place in (1..tails.len()).rev() {
            tails[place - 1] = tails[place - 1].then(task, tails[place]);
        }
        let heads = std::iter::once(Run::EMPTY)
            .chain(task.runs(stops))
            .collect();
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

    #[inline]
    fn consider(&mut self, start: usize, end: usize, middle: Option<Piece>, change: Change) {
        let task = self.task;
        self.tried += 1;
        let mut last = start.checked_sub(1).map(|place| self.stops[place]);
        let mut run = self.heads[start];
        for piece in [middle, self.tails.get(end).copied()].into_iter().flatten() {
            run = run.then(task.leg(last.replace(piece.last), piece.first), piece.run);
        }
        let Some(last) = last else { return };
        let cost = task.cost(run, last);
        let fits = run.length <= task.reach() && task.may_end_at(last, run.length);
        if cost < self.to_beat && (fits || task.may_cut_short()) {
            self.to_beat = cost;
            self.found = Some((start, end, change));
        }
    }

    /// Tries the new orders of stretches that begin at `start` and end by `movable`.
    fn reorder(&mut self, start: usize, movable: usize) {
        let (task, stops) = (self.task, self.stops);
        let stop = |place: usize| Piece::stop(task, stops[place]);
        let mut reversed = stop(start);
        for end in start + 1..movable {
            reversed = stop(end).then(task, reversed);
            self.consider(start, end + 1, Some(reversed), Change::Reverse);
        }
        let mut front = stop(start);
        for split in start + 1..movable {
            let mut back = stop(split);
            let longest = if split - start <= LONGEST_MOVE {
                movable
            } else {
                movable.min(split + LONGEST_MOVE)
            };
            for end in split + 1..=longest {
                self.consider(
                    start,
                    end,
                    Some(back.then(task, front)),
                    Change::Rotate(split - start),
                );
                if end < longest {
                    back = back.then(task, stop(end));
                }
            }
            front = front.then(task, stop(split));
        }
    }

    fn changed(&self) -> Option<Vec<usize>> {
        let (start, end, change) = self.found?;
        let mut stops = self.stops.to_vec();
        match change {
            Change::Replace(point) => drop(stops.splice(start..end, point)),
            Change::Reverse => stops[start..end].reverse(),
            Change::Rotate(count) => stops[start..end].rotate_left(count),
        }
        Some(stops)
    }
}

impl Search<'_> {
    /// Goes round the route making changes, until none helps or `steps` reaches `until`.
    pub(super) fn local_search(&mut self, until: u64) {
        let task = self.task;
        let (mut start, mut unchanged) = (0, 0);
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
                let near = self
                    .paths
                    .nearest(task.network, stops[start.saturating_sub(1)]);
                let newcomers = near
                    .map(|(point, _)| point)
                    .filter(|&point| free[point] && task.chances[point] > 0.0);
                for point in newcomers.take(NEWCOMERS) {
                    let ends =
                        start + usize::from(stops.len() == task.max_stops)..=movable.min(start + 1);
                    for end in ends {
                        neighbourhood.consider(
                            start,
                            end,
                            Some(Piece::stop(&task, point)),
                            Change::Replace(Some(point)),
                        );
                    }
                }
            }
            self.steps += neighbourhood.tried + stops.len() as u64;
            if neighbourhood
                .changed()
                .is_some_and(|changed| self.offer(&changed))
            {
                unchanged = 0;
            }
        }
    }
}
