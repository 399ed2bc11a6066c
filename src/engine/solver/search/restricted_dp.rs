//! Restricted dynamic programming finds a good route where the bounds are too loose for a beam.
//!
//! Routes grow in order of length, and only the best goes on from each point in each class of
//! length. Two routes at the same point after the same length can be compared without any bound.

use std::hint::select_unpredictable;

use super::state::Search;
use super::tree::{Tree, contains, insert};
use crate::engine::model::closure::Waypoints;
use crate::engine::model::cost::{Segment, repeated_square};
use crate::engine::model::task::Task;

/// One point in one class takes about this many steps.
const STEPS_PER_CELL: u64 = 6;
const LEGS_PER_STEP: u64 = 4;
const MIN_CLASSES: u64 = 12;
const MAX_CLASSES: u64 = 400;
/// A cell that no walk has come to.
const EMPTY: u64 = u64::MAX;

/// A walk to `point`. It may pass a point again, and then gains nothing there.
#[derive(Clone, Copy)]
struct Walk {
    segment: Segment,
    /// `None` at the cab.
    point: Option<u16>,
    parent: u32,
}

/// The best way found to each point in each class of length.
struct Cells {
    /// For each point, the chance of no fare there.
    misses: Vec<f32>,
    classes_per_length: f32,
    /// For each class, the base and slope of the estimated cost to come, as a line in the length.
    estimates: Vec<(f32, f32)>,
    /// For each class and point, the estimated cost (high 32 bits) and the parent walk (low 32).
    best: Vec<u64>,
}

impl Cells {
    /// Estimates the cost to come as if fares kept coming at `rate` for each unit of length.
    fn new(task: &Task, classes: usize, rate: f64) -> Self {
        let estimate = |class| {
            let length = task.limit * (class as f64 + 0.5) / classes as f64;
            // This approximates `exp`, whose last digit differs between machines.
            let root = 1.0 / (1.0 + rate * (task.limit - length) / 64.0);
            let miss = repeated_square(root, 6);
            (((1.0 - miss) / rate + miss * length) as f32, miss as f32)
        };
        let misses = task.chances.iter().map(|chance| (1.0 - chance) as f32);
        Self {
            misses: misses.collect(),
            classes_per_length: (classes as f64 / task.limit) as f32,
            estimates: (0..classes).map(estimate).collect(),
            best: vec![EMPTY; classes * task.chances.len()],
        }
    }

    /// Offers the `legs` from a walk, which has been to the points in `set`.
    #[inline]
    fn offer(&mut self, id: usize, segment: Segment, set: &[u64], legs: &[(u16, f32)]) {
        let spent = segment.spent as f32;
        let miss = segment.miss as f32;
        let driven = segment.length as f32;
        for &(to, leg) in legs {
            let to = usize::from(to);
            let length = driven + leg;
            let class = (length * self.classes_per_length) as u32 as usize;
            let Some(&(base, slope)) = self.estimates.get(class) else {
                continue;
            };
            let stays_empty = select_unpredictable(contains(set, to), 1.0, self.misses[to]);
            let cost = spent + miss * (leg + stays_empty * (base - slope * length));
            let best = &mut self.best[class * self.misses.len() + to];
            *best = (*best).min(u64::from(cost.to_bits()) << 32 | id as u64);
        }
    }
}

impl Search<'_> {
    /// Finds a route in about `steps`, improves it by local search, and keeps it if it is the best.
    pub(super) fn restricted_dp(&mut self, steps: u64, until: u64) {
        let classes = (steps / STEPS_PER_CELL / self.task.network.size() as u64).min(MAX_CLASSES);
        let Some(waypoints) = self.waypoints.filter(|_| classes >= MIN_CLASSES) else {
            return;
        };
        let stops = self.best_walk(waypoints, classes as usize, until);
        if let Some(found) = self.task.best_prefix(&stops) {
            self.local_search_from(found, until);
        }
    }

    fn best_walk(&mut self, waypoints: &Waypoints, classes: usize, until: u64) -> Vec<usize> {
        let task = self.task;
        let size = task.network.size();
        let chances: f64 = self.best.stops.iter().map(|&stop| task.chances[stop]).sum();
        let mut cells = Cells::new(&task, classes, chances.max(0.01) / task.limit);
        self.tree.reset(&task);
        let mut sets = self.tree.set(Tree::ROOT).to_vec();
        let first_legs = (0..).zip(task.first_legs.iter().map(|&leg| leg as f32));
        cells.offer(0, Segment::EMPTY, &sets, &first_legs.collect::<Vec<_>>());
        let mut walks = vec![Walk {
            segment: Segment::EMPTY,
            point: None,
            parent: u32::MAX,
        }];

        let words = sets.len();
        let mut best_cost = f64::INFINITY;
        let mut best_id = 0;
        let table = &self.heuristic.bounds.tables.unlimited;
        let mut class = 0;
        // For each point, the value that its cell in this class had when it was last extended.
        let mut extended = vec![EMPTY; size];
        let mut waiting = Vec::new();
        while class < classes && self.steps < until {
            self.steps += size as u64 / 32;
            // A short leg may improve a cell of the same class, which is then extended again.
            let row = &cells.best[class * size..][..size];
            waiting.extend((0..size).filter(|&point| row[point] != extended[point]));
            if waiting.is_empty() {
                class += 1;
                extended.fill(EMPTY);
            }
            for point in waiting.drain(..) {
                extended[point] = cells.best[class * size + point];
                let parent = extended[point] as u32;
                let before = walks[parent as usize];
                let start = parent as usize * words;
                let is_new = !contains(&sets[start..], point);
                let leg = task.leg(before.point.map(usize::from), point);
                let stop = Segment::stop(task.chances[point] * f64::from(is_new));
                let segment = before.segment.then(leg, stop);
                self.steps += 1;
                let bound = table.at(point, 0, task.limit - segment.length);
                if segment.spent + segment.miss * bound >= self.best.cost {
                    continue;
                }
                let id = walks.len();
                sets.extend_from_within(start..start + words);
                let set = &mut sets[id * words..];
                insert(set, point);
                walks.push(Walk {
                    segment,
                    point: Some(point as u16),
                    parent,
                });
                if task.cost(segment, point) < best_cost {
                    best_cost = task.cost(segment, point);
                    best_id = id;
                }
                let legs = waypoints.direct_legs(point);
                cells.offer(id, segment, set, legs);
                self.steps += 1 + legs.len() as u64 / LEGS_PER_STEP;
            }
        }

        let parent = |walk: &&Walk| walks.get(walk.parent as usize);
        let backward = std::iter::successors(walks.get(best_id), parent);
        let points = backward.filter_map(|walk| walk.point);
        let mut stops: Vec<_> = points.map(usize::from).collect();
        stops.reverse();
        // Only the first visit to each usable point stays.
        let mut open = task.usable_points();
        stops.retain(|&stop| std::mem::take(&mut open[stop]));
        stops
    }
}
