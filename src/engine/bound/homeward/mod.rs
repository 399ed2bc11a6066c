//! A floor that knows the destination, made for one query.
//!
//! It is the short-memory recurrence again, but every route must end at the destination in time.
//! The cost to come is then not concave: it drops wherever a little more spare lets a better route
//! fit. So each grid step gets a line of its own, which stays under the cost all along that step.
//! Steps are filled from no spare upward, where this floor adds most, until the budget is spent.

mod corridor;

use super::memory::Memory;
use super::{Model, Table};
use crate::engine::task::Task;
use corridor::{Move, Waypoint};

/// The share of the limit taken off each move, which outweighs the rounding of `f32`.
const MARGIN: f64 = 1e-6;
/// A move that is shorter than a grid step may lead to a line that is not filled yet.
const STEP_IN_LEGS: f64 = 0.7;
const FEWEST_BITS: usize = 4;
const MOST_BITS: usize = 10;
const FEWEST_LEVELS: f64 = 16.0;
const MOST_LEVELS: f64 = 256.0;

/// A line over one grid step, by its two ends.
type Span = [f32; 2];

pub struct Homeward {
    pub memory: Memory,
    /// Each point's place among the waypoints.
    places: Vec<Option<u16>>,
    step: f64,
    /// For each grid step, the lines by waypoint and then by mask.
    levels: Vec<Box<[Span]>>,
}

impl Homeward {
    /// Takes about `budget` steps, and adds them to `steps`. `prepared` must hold for the task.
    pub fn new(
        task: &Task,
        model: &Model,
        prepared: &Table,
        budget: u64,
        steps: &mut u64,
    ) -> Option<Self> {
        let (size, until) = (task.network.size(), *steps + budget);
        let end = task
            .destination
            .filter(|_| (size * size) as u64 / 8 < budget)?;
        let waypoints = corridor::waypoints(task, model.paths.to(task.network, end), steps);
        let (mut places, mut chances) = (vec![None; size], vec![0.0; size]);
        for (place, waypoint) in waypoints.iter().enumerate() {
            places[waypoint.point] = Some(place as u16);
            chances[waypoint.point] = task.chances[waypoint.point];
        }
        let most_spare = waypoints
            .iter()
            .map(|waypoint| waypoint.most_spare)
            .fold(0.0, f64::max);
        let step = (STEP_IN_LEGS * model.short_leg())
            .min(most_spare / FEWEST_LEVELS)
            .max(most_spare / MOST_LEVELS)
            .max(task.limit * 1e-4)
            .max(1e-9);
        let levels = (most_spare / step) as usize + 1;
        let per_row = budget / (waypoints.len() * levels).max(1) as u64;
        let bits =
            ((per_row.max(1).ilog2() as usize).saturating_sub(2)).clamp(FEWEST_BITS, MOST_BITS);
        let memory = Memory::new(
            &Model {
                chances: &chances,
                ..*model
            },
            bits,
        );
        let moves = corridor::moves(task, model.paths, &waypoints, &places, step);
        *steps += (waypoints.len() * size / 8) as u64;
        let mut filler = Filler {
            tops: waypoints
                .iter()
                .map(|waypoint| (waypoint.most_spare / step) as usize)
                .collect(),
            table: Self {
                memory,
                places,
                step,
                levels: Vec::new(),
            },
            least: Vec::new(),
            masks_there: Vec::new(),
            task,
            waypoints: &waypoints,
            steps,
        };
        while filler.table.levels.len() < levels && *filler.steps < until {
            filler.add_level(&moves, prepared);
        }

        Some(filler.table)
    }

    /// The floor for a cab that leaves `point` empty with `spare`, or 0 where none was made.
    #[inline]
    pub fn at(&self, point: usize, spare: f64, closed: impl Fn(usize) -> bool) -> f64 {
        let level = spare.max(0.0) / self.step;
        let (Some(place), Some(spans)) = (self.places[point], self.levels.get(level as usize))
        else {
            return 0.0;
        };
        let [low, high] =
            spans[usize::from(place) << self.memory.bits() | self.memory.mask(point, closed)];
        super::table::chord(low, high, level - (level as usize) as f64)
    }
}

struct Filler<'a> {
    task: &'a Task<'a>,
    waypoints: &'a [Waypoint],
    /// The highest level at which the cab can be at each waypoint.
    tops: Vec<usize>,
    table: Homeward,
    /// For each level and waypoint, the lower end of its line for an empty memory.
    least: Vec<f32>,
    masks_there: Vec<u16>,
    steps: &'a mut u64,
}

impl Filler<'_> {
    fn add_level(&mut self, moves: &[Vec<Move>], prepared: &Table) {
        let (task, level, masks) = (
            self.task,
            self.table.levels.len(),
            1 << self.table.memory.bits(),
        );
        let step = self.table.step;
        let slacks = |waypoint: &Waypoint| {
            [level, level + 1].map(|level| task.wait_time() + waypoint.to_end + level as f64 * step)
        };
        let rounded = |cost: f64| (cost - MARGIN * task.limit) as f32;
        // A short move leads into this very level, so it starts from floors that are known to hold.
        let mut spans = Vec::with_capacity(self.waypoints.len() * masks);
        for waypoint in self.waypoints {
            let span = slacks(waypoint).map(|slack| match task.wait {
                _ if task.destination != Some(waypoint.point) => {
                    rounded(prepared.at(waypoint.point, 0, slack))
                }
                Some(wait) => rounded(wait.cost(waypoint.point, slack)),
                None => rounded(slack),
            });
            spans.resize(spans.len() + masks, span);
            self.least.push(span[0].min(span[1]));
        }
        *self.steps += (spans.len() / 16 + self.waypoints.len()) as u64;
        self.table.levels.push(spans.into());
        let mut row = vec![[0.0; 2]; masks];
        for (place, waypoint) in self.waypoints.iter().enumerate() {
            if level <= self.tops[place] && task.destination != Some(waypoint.point) {
                row.fill(slacks(waypoint).map(rounded));
                self.lower(place, level, &moves[place], &mut row);
                // Extending a line again and again could tilt it without end. No cost is below 0.
                row.iter_mut()
                    .filter(|span| span[0].min(span[1]) < 0.0)
                    .for_each(|span| *span = [0.0; 2]);
                self.least[level * self.waypoints.len() + place] = row[0][0].min(row[0][1]);
                self.table.levels[level][place * masks..][..masks].copy_from_slice(&row);
            }
        }
    }

    /// Lowers a waypoint's lines under each of its moves.
    fn lower(&mut self, from: usize, level: usize, moves: &[Move], row: &mut [Span]) {
        let mut scanned = 0;
        let worst = |row: &[Span]| row.as_flattened().iter().copied().fold(0.0, f32::max);
        let mut enough = worst(row);
        for step in moves {
            if step.leg >= enough {
                break;
            }
            scanned += 1;
            // The move lands across the joint of two grid steps, of which one may be out of range.
            let (to, Some(above)) = (usize::from(step.to), level.checked_sub(step.steps.into()))
            else {
                continue;
            };
            let (below, above) = (above.saturating_sub(1), above.min(self.tops[to]));
            let least = |level: usize| self.least[level * self.waypoints.len() + to];
            if below <= above && step.leg + step.miss * least(below).min(least(above)) < enough {
                self.take(
                    from,
                    *step,
                    [below, above],
                    level - usize::from(step.steps),
                    row,
                );
                enough = worst(row);
            }
        }
        *self.steps += scanned / 6;
    }

    /// `joint` is the level whose lower end lies inside the move's landing.
    fn take(
        &mut self,
        from: usize,
        step: Move,
        levels: [usize; 2],
        joint: usize,
        row: &mut [Span],
    ) {
        let (memory, to) = (&self.table.memory, usize::from(step.to));
        let run = memory.follow(
            self.waypoints[from].point,
            self.waypoints[to].point,
            &mut self.masks_there,
        );
        let [below, above] =
            levels.map(|level| &self.table.levels[level][to * row.len()..][..row.len()]);
        // Where the joint lies along each line. With one line only, that line is extended.
        let [on_below, on_above] = levels.map(|level| (joint - level) as f32);
        let along = |[low, high]: Span, share: f32| low + share * (high - low);
        let leg = step.leg - (MARGIN * self.task.limit) as f32;
        for (spans, masks) in row
            .chunks_mut(run)
            .zip(self.masks_there.chunks(run))
            .step_by(2)
        {
            for (span, &mask) in spans.iter_mut().zip(masks) {
                let (below, above) = (below[usize::from(mask)], above[usize::from(mask)]);
                let ends = [
                    along(below, on_below - step.rest),
                    along(above, on_above + 1.0 - step.rest),
                ];
                let at_joint = lesser(along(below, on_below), along(above, on_above));
                let shortfall = lesser(at_joint - along(ends, step.rest), 0.0);
                *span =
                    [0, 1].map(|end| lesser(leg + step.miss * (ends[end] + shortfall), span[end]));
            }
        }
        *self.steps += 2 + row.len() as u64 / 8;
    }
}

/// Unlike `f32::min`, this is one instruction.
fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}
