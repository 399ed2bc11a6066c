//! Finds a good route where the floors are too loose to lead a beam.
//!
//! Routes grow in order of length, and only the best goes on from each point in each class of
//! length. Routes that are at the same place at the same time can be compared without any floor.

use std::hint::select_unpredictable;

use super::state::Search;
use super::tree::{Tree, holds};
use crate::engine::model::closure::Waypoints;
use crate::engine::model::cost::Run;
use crate::engine::model::task::Task;

/// About what one point takes in one class.
const STEPS_PER_CELL: u64 = 6;
const LEGS_PER_STEP: u64 = 4;
const FEWEST_CLASSES: u64 = 12;
const MOST_CLASSES: u64 = 400;
/// A cell that no walk has come to.
const EMPTY: u64 = u64::MAX;

/// A walk to `point`. It may pass a point again, and then gains nothing there.
#[derive(Clone, Copy)]
struct Walk {
    run: Run,
    /// `None` at the cab.
    point: Option<u16>,
    parent: u32,
}

/// The best way found to each point in each class of length.
struct Cells {
    /// For each point, the chance of no fare there.
    misses: Vec<f32>,
    classes_per_length: f32,
    /// For each class, the guessed cost to come as a line in the length.
    guesses: Vec<(f32, f32)>,
    /// By class and point: the guessed cost in the high half, and the walk before in the low one.
    best: Vec<u64>,
}

impl Cells {
    /// Guesses that fares go on coming at `rate` for each unit of length.
    fn new(task: &Task, classes: usize, rate: f64) -> Self {
        let guess = |class| {
            let length = task.limit * (class as f64 + 0.5) / classes as f64;
            // Not `exp`, whose last digit differs between machines.
            let root = 1.0 / (1.0 + rate * (task.limit - length) / 64.0);
            let miss = (0..6).fold(root, |it, _| it * it);
            (((1.0 - miss) / rate + miss * length) as f32, miss as f32)
        };
        Self {
            misses: task.chances.iter().map(|it| (1.0 - it) as f32).collect(),
            classes_per_length: (classes as f64 / task.limit) as f32,
            guesses: (0..classes).map(guess).collect(),
            best: vec![EMPTY; classes * task.chances.len()],
        }
    }

    /// Offers the `legs` from a walk, which has been to the points in `set`.
    #[inline]
    fn offer(&mut self, id: usize, run: Run, set: &[u64], legs: &[(u16, f32)]) {
        let [spent, miss, length] = [run.spent, run.miss, run.length].map(|it| it as f32);
        for &(to, leg) in legs {
            let (to, length) = (usize::from(to), length + leg);
            let class = (length * self.classes_per_length) as u32 as usize;
            let Some(&(base, slope)) = self.guesses.get(class) else {
                continue;
            };
            let stays_empty = select_unpredictable(holds(set, to), 1.0, self.misses[to]);
            let cost = spent + miss * (leg + stays_empty * (base - slope * length));
            let best = &mut self.best[class * self.misses.len() + to];
            *best = (*best).min(u64::from(cost.to_bits()) << 32 | id as u64);
        }
    }
}

impl Search<'_> {
    /// Aims at `steps`, improves the route that it finds, and keeps it if it is the best.
    pub(super) fn sweep(&mut self, steps: u64, until: u64) {
        let classes = (steps / STEPS_PER_CELL / self.task.network.size() as u64).min(MOST_CLASSES);
        let Some(waypoints) = self.waypoints.filter(|_| classes >= FEWEST_CLASSES) else {
            return;
        };
        let stops = self.best_walk(waypoints, classes as usize, until);
        if let Some(found) = self.task.best_prefix(&stops) {
            let before = std::mem::replace(&mut self.best, found);
            self.local_search(until);
            if before.cost <= self.best.cost + self.task.tolerance() {
                self.best = before;
            }
        }
    }

    fn best_walk(&mut self, waypoints: &Waypoints, classes: usize, until: u64) -> Vec<usize> {
        let (task, size) = (self.task, self.task.network.size());
        let chances: f64 = self.best.stops.iter().map(|&stop| task.chances[stop]).sum();
        let mut cells = Cells::new(&task, classes, chances.max(0.01) / task.limit);
        self.tree.reset(&task);
        let mut sets = self.tree.set(Tree::ROOT).to_vec();
        let first_legs = (0..).zip(task.first_legs.iter().map(|&leg| leg as f32));
        cells.offer(0, Run::EMPTY, &sets, &first_legs.collect::<Vec<_>>());
        let mut walks = vec![Walk {
            run: Run::EMPTY,
            point: None,
            parent: u32::MAX,
        }];

        let (words, mut best) = (sets.len(), (f64::INFINITY, 0));
        let table = &self.heuristic.bounds.tables.unlimited;
        let (mut class, mut taken, mut waiting) = (0, vec![EMPTY; size], Vec::new());
        while class < classes && self.steps < until {
            self.steps += size as u64 / 32;
            // A short leg may better a cell of the same class, which then goes on again.
            let row = &cells.best[class * size..][..size];
            waiting.extend((0..size).filter(|&point| row[point] != taken[point]));
            if waiting.is_empty() {
                class += 1;
                taken.fill(EMPTY);
            }
            for point in waiting.drain(..) {
                taken[point] = cells.best[class * size + point];
                let (id, parent) = (walks.len(), taken[point] as u32);
                let (before, start) = (walks[parent as usize], parent as usize * words);
                let is_new = !holds(&sets[start..], point);
                let leg = task.leg(before.point.map(usize::from), point);
                let run = before
                    .run
                    .then(leg, Run::stop(task.chances[point] * f64::from(is_new)));
                self.steps += 1;
                let floor = table.at(point, 0, task.limit - run.length);
                if run.spent + run.miss * floor >= self.best.cost {
                    continue;
                }
                sets.extend_from_within(start..start + words);
                let set = &mut sets[id * words..];
                set[point / 64] |= 1 << (point % 64);
                walks.push(Walk {
                    run,
                    point: Some(point as u16),
                    parent,
                });
                if task.cost(run, point) < best.0 {
                    best = (task.cost(run, point), id);
                }
                let legs = waypoints.direct_legs(point);
                cells.offer(id, run, set, legs);
                self.steps += 1 + legs.len() as u64 / LEGS_PER_STEP;
            }
        }

        let backward = std::iter::successors(walks.get(best.1), |it| walks.get(it.parent as usize));
        let mut stops: Vec<_> = backward
            .filter_map(|it| it.point.map(usize::from))
            .collect();
        stops.reverse();
        let mut open = task.usable_points();
        stops.retain(|&stop| std::mem::take(&mut open[stop]));
        stops
    }
}
