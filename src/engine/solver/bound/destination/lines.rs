//! Fills the lines of a [`DestinationBound`](super::DestinationBound) floor, one grid step at a time.

use super::corridor::{Move, Waypoint};
use crate::engine::model::task::Task;
use crate::engine::solver::bound::memory::Memory;
use crate::engine::solver::bound::table::BoundTable;

/// The share of the limit taken off each move, which outweighs the rounding of `f32`.
const MARGIN: f64 = 1e-6;

/// A line over one grid step, by its two ends.
type Span = [f32; 2];

#[derive(Default)]
pub struct Lines {
    /// For each grid step, the lines by waypoint and then by mask.
    pub levels: Vec<Box<[Span]>>,
    /// For each grid step and waypoint, the lower end of its line for an empty memory.
    least: Vec<f32>,
}

pub struct Filler<'a> {
    task: &'a Task<'a>,
    waypoints: &'a [Waypoint],
    moves: &'a [Vec<Move>],
    memory: &'a Memory,
    step: f64,
    /// The highest level at which the cab can be at each waypoint.
    tops: Vec<usize>,
    masks_there: Vec<u16>,
    pub steps: &'a mut u64,
}

impl<'a> Filler<'a> {
    pub fn new(
        task: &'a Task,
        waypoints: &'a [Waypoint],
        moves: &'a [Vec<Move>],
        memory: &'a Memory,
        step: f64,
        steps: &'a mut u64,
    ) -> Self {
        let tops = waypoints
            .iter()
            .map(|waypoint| (waypoint.most_spare / step) as usize)
            .collect();
        Self {
            task,
            waypoints,
            moves,
            memory,
            step,
            tops,
            masks_there: Vec::new(),
            steps,
        }
    }

    /// The lines for any number of stops. A short move leads into the level being filled, so each
    /// level starts from floors that are known to hold.
    pub fn any_stops(&mut self, prepared: &BoundTable, levels: usize, until: u64) -> Lines {
        let mut lines = Lines::default();
        while lines.levels.len() < levels && *self.steps < until {
            self.add_level(&mut lines, |point, slack| prepared.at(point, 0, slack));
            self.fill_level(&mut lines, None);
        }
        lines
    }

    /// The lines for one stop more than `fewer` allows. With no stop left the destination is out
    /// of reach, and any floor will do.
    pub fn one_stop_more(&mut self, fewer: Option<&Lines>, levels: usize) -> Lines {
        let mut lines = Lines::default();
        for _ in 0..levels {
            let task = self.task;
            self.add_level(&mut lines, |point, slack| without_stops(task, point, slack));
            if fewer.is_some() {
                self.fill_level(&mut lines, fewer);
            }
        }
        lines
    }

    /// The line of a cost in slack, for one waypoint and level.
    fn span(&self, waypoint: &Waypoint, level: usize, cost: impl Fn(f64) -> f64) -> Span {
        let slack =
            |level: usize| self.task.wait_time() + waypoint.to_end + level as f64 * self.step;
        [level, level + 1].map(|level| (cost(slack(level)) - MARGIN * self.task.limit) as f32)
    }

    /// Adds a level with the true cost at the destination, and `floor(point, slack)` elsewhere.
    fn add_level(&mut self, lines: &mut Lines, floor: impl Fn(usize, f64) -> f64) {
        let (task, masks) = (self.task, 1 << self.memory.bits());
        let mut spans = Vec::with_capacity(self.waypoints.len() * masks);
        for waypoint in self.waypoints {
            let span = self.span(waypoint, lines.levels.len(), |slack| match task.wait {
                _ if task.destination != Some(waypoint.point) => floor(waypoint.point, slack),
                Some(wait) => wait.cost(waypoint.point, slack),
                None => slack,
            });
            spans.resize(spans.len() + masks, span);
            lines.least.push(span[0].min(span[1]));
        }
        *self.steps += (spans.len() / 16 + self.waypoints.len()) as u64;
        lines.levels.push(spans.into());
    }

    /// Fills the last level, for routes that go on as in `onward`, or else as in `lines` itself.
    fn fill_level(&mut self, lines: &mut Lines, onward: Option<&Lines>) {
        let (level, masks) = (lines.levels.len() - 1, 1 << self.memory.bits());
        let mut row = vec![[0.0; 2]; masks];
        for (place, waypoint) in self.waypoints.iter().enumerate() {
            if level <= self.tops[place] && self.task.destination != Some(waypoint.point) {
                let cost = |slack| without_stops(self.task, waypoint.point, slack);
                row.fill(self.span(waypoint, level, cost));
                self.lower(place, level, onward.unwrap_or(lines), &mut row);
                // Extending a line again and again could tilt it without end. No cost is below 0.
                row.iter_mut()
                    .filter(|span| span[0].min(span[1]) < 0.0)
                    .for_each(|span| *span = [0.0; 2]);
                lines.least[level * self.waypoints.len() + place] = row[0][0].min(row[0][1]);
                lines.levels[level][place * masks..][..masks].copy_from_slice(&row);
            }
        }
    }

    /// Lowers a waypoint's lines under each of its moves.
    fn lower(&mut self, from: usize, level: usize, onward: &Lines, row: &mut [Span]) {
        let worst = |row: &[Span]| row.as_flattened().iter().copied().fold(0.0, f32::max);
        let (mut enough, mut scanned) = (worst(row), 0);
        for &step in &self.moves[from] {
            if step.leg >= enough {
                break;
            }
            scanned += 1;
            // The move lands across the joint of two grid steps, of which one may be out of range.
            let (to, Some(joint)) = (usize::from(step.to), level.checked_sub(step.steps.into()))
            else {
                continue;
            };
            let (below, above) = (joint.saturating_sub(1), joint.min(self.tops[to]));
            let least = |level: usize| onward.least[level * self.waypoints.len() + to];
            if below <= above && step.leg + step.miss * lesser(least(below), least(above)) < enough
            {
                let landing = [below, above].map(|level| {
                    (
                        &onward.levels[level][to * row.len()..][..row.len()],
                        (joint - level) as f32,
                    )
                });
                self.take(from, step, landing, row);
                enough = worst(row);
            }
        }
        *self.steps += scanned / 6;
    }

    /// `landing` has the lines below and above the joint, each with where the joint lies along it.
    /// Where only one is in range it stands for both, and is extended.
    fn take(&mut self, from: usize, step: Move, landing: [(&[Span], f32); 2], row: &mut [Span]) {
        let [(below, on_below), (above, on_above)] = landing;
        let [from, to] = [from, step.to.into()].map(|place| self.waypoints[place].point);
        let run = self.memory.follow(from, to, &mut self.masks_there);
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

/// The cost to come of a cab that drives from a point to the end with no further chance of a fare.
/// Only before a finish does it wait at that point.
fn without_stops(task: &Task, point: usize, slack: f64) -> f64 {
    let wait = task.wait.filter(|_| task.finish.is_some());
    wait.map_or(slack, |wait| wait.cost(point, slack))
}

/// Unlike `f32::min`, this is one instruction.
fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}
