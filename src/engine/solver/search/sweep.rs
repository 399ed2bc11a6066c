//! Finds a good route where the floors are too loose to lead a beam.
//!
//! Routes grow in order of length, and only the best goes on from each point in each class of
//! length. Routes that are at the same place at the same time can be compared without any floor.

use super::state::Search;
use super::tree::{Tree, holds};
use crate::engine::model::closure::Waypoints;
use crate::engine::model::cost::Run;

/// About what one point takes in one class.
const STEPS_PER_CELL: u64 = 7;
const LEGS_PER_STEP: u64 = 4;
const FEWEST_CLASSES: u64 = 12;
const MOST_CLASSES: u64 = 400;
const NONE: u32 = u32::MAX;

/// A walk to `point`. It may pass a point again, and then gains nothing there.
#[derive(Clone, Copy)]
struct Walk {
    run: Run,
    point: u16,
    /// Its place among those that went on.
    parent: u32,
}

/// The walks that have yet to go on.
struct Cells {
    points: usize,
    classes_per_length: f64,
    /// For each class, the guessed cost to come as a line in the length.
    guesses: Vec<(f64, f64)>,
    /// By class and point, the least guessed cost so far, and that walk's place in `waiting`.
    best: Vec<(f32, u32)>,
    waiting: Vec<Vec<Walk>>,
}

impl Cells {
    /// Guesses that fares go on coming at `rate` for each unit of length.
    fn new(points: usize, classes: usize, limit: f64, rate: f64) -> Self {
        let guess = |class| {
            let length = limit * (class as f64 + 0.5) / classes as f64;
            // Not `exp`, whose last digit differs between machines.
            let miss = (0..6).fold(1.0 / (1.0 + rate * (limit - length) / 64.0), |it, _| {
                it * it
            });
            ((1.0 - miss) / rate + miss * length, miss)
        };
        Self {
            points,
            classes_per_length: classes as f64 / limit,
            guesses: (0..classes).map(guess).collect(),
            best: vec![(f32::INFINITY, NONE); classes * points],
            waiting: vec![Vec::new(); classes],
        }
    }

    /// Keeps a walk if it is the best of its cell. Returns false if it is too long.
    #[inline]
    fn offer(&mut self, walk: Walk) -> bool {
        let class = (walk.run.length * self.classes_per_length) as u32 as usize;
        let Some(&(base, slope)) = self.guesses.get(class) else {
            return false;
        };
        let cost = (walk.run.spent + walk.run.miss * (base - slope * walk.run.length)) as f32;
        let (least, place) = &mut self.best[class * self.points + usize::from(walk.point)];
        if cost < *least {
            *least = cost;
            let waiting = &mut self.waiting[class];
            if let Some(beaten) = waiting.get_mut(*place as usize) {
                *beaten = walk;
            } else {
                *place = waiting.len() as u32;
                waiting.push(walk);
            }
        }
        true
    }

    fn take(&mut self, class: usize, place: usize) -> Option<Walk> {
        let walk = *self.waiting[class].get(place)?;
        self.best[class * self.points + usize::from(walk.point)].1 = NONE;
        Some(walk)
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
        self.steps += (classes * size) as u64 / 32;
        let chances: f64 = self.best.stops.iter().map(|&stop| task.chances[stop]).sum();
        let mut cells = Cells::new(size, classes, task.limit, chances.max(0.01) / task.limit);
        self.tree.reset(&task);
        let excluded = self.tree.set(Tree::ROOT).to_vec();
        let step = |from: Run, parent, set: &[u64], to: usize, leg| Walk {
            run: from.then(
                leg,
                Run::stop(if holds(set, to) {
                    0.0
                } else {
                    task.chances[to]
                }),
            ),
            point: to as u16,
            parent,
        };
        for (to, &leg) in task.first_legs.iter().enumerate() {
            cells.offer(step(Run::EMPTY, NONE, &excluded, to, leg));
        }

        let (mut walks, mut sets) = (Vec::<Walk>::new(), Vec::new());
        let (words, mut best) = (excluded.len(), (f64::INFINITY, NONE));
        for class in 0..classes {
            let mut place = 0;
            while let Some(walk) = cells.take(class, place).filter(|_| self.steps < until) {
                place += 1;
                let (id, from) = (walks.len(), usize::from(walk.point));
                let floor = self.heuristic.bounds.tables.unlimited.at(
                    from,
                    0,
                    task.limit - walk.run.length,
                );
                self.steps += 1;
                if walk.run.spent + walk.run.miss * floor >= self.best.cost {
                    continue;
                }
                if walk.parent == NONE {
                    sets.extend_from_slice(&excluded);
                } else {
                    sets.extend_from_within(
                        walk.parent as usize * words..(walk.parent as usize + 1) * words,
                    );
                }
                let set = &mut sets[id * words..];
                set[from / 64] |= 1 << (from % 64);
                walks.push(walk);
                if task.cost(walk.run, from) < best.0 {
                    best = (task.cost(walk.run, from), id as u32);
                }
                let legs = waypoints.direct_legs(from).iter();
                let offered = legs.take_while(|&&(to, leg)| {
                    cells.offer(step(walk.run, id as u32, set, to.into(), leg.into()))
                });
                self.steps += 1 + offered.count() as u64 / LEGS_PER_STEP;
            }
        }

        let backward = std::iter::successors(walks.get(best.1 as usize), |walk| {
            walks.get(walk.parent as usize)
        });
        let mut stops: Vec<usize> = backward.map(|walk| walk.point.into()).collect();
        stops.reverse();
        let mut open = task.usable_points();
        stops.retain(|&stop| std::mem::take(&mut open[stop]));
        stops
    }
}
