//! Fills a [`DestinationBound`](super::DestinationBound) with its lines, one grid step at a time.

use super::reachable::{Move, ReachablePoint};
use crate::engine::model::cost::fast_min;
use crate::engine::model::task::Task;
use crate::engine::solver::bound::ng_sets::NgSets;
use crate::engine::solver::bound::table::BoundTable;

/// The share of the limit taken off each move, which outweighs the rounding of `f32`.
const MARGIN: f64 = 1e-6;

/// A line over one grid step, given by its values at both ends.
type Ends = [f32; 2];

#[derive(Default)]
pub struct Lines {
    /// For each grid step, the lines by point and then by mask.
    pub levels: Vec<Box<[Ends]>>,
    /// For each grid step and point, the lesser end of its line for the empty mask.
    least: Vec<f32>,
}

pub struct Filler<'a> {
    task: &'a Task<'a>,
    points: &'a [ReachablePoint],
    moves: &'a [Vec<Move>],
    ng_sets: &'a NgSets,
    grid_step: f64,
    /// The highest level at which the cab can be at each point.
    top_levels: Vec<usize>,
    masks_there: Vec<u16>,
    pub steps: &'a mut u64,
}

impl<'a> Filler<'a> {
    pub fn new(
        task: &'a Task,
        points: &'a [ReachablePoint],
        moves: &'a [Vec<Move>],
        ng_sets: &'a NgSets,
        grid_step: f64,
        steps: &'a mut u64,
    ) -> Self {
        let top_level = |at: &ReachablePoint| (at.max_spare / grid_step) as usize;
        Self {
            task,
            points,
            moves,
            ng_sets,
            grid_step,
            top_levels: points.iter().map(top_level).collect(),
            masks_there: Vec::new(),
            steps,
        }
    }

    /// The lines for any number of stops. A short move leads into the level being filled, so each
    /// level starts from lower bounds that are known to hold.
    pub fn any_stops(&mut self, prepared: &BoundTable, levels: usize, until: u64) -> Lines {
        let mut lines = Lines::default();
        while lines.levels.len() < levels && *self.steps < until {
            self.add_level(&mut lines, |point, slack| prepared.at(point, 0, slack));
            self.fill_level(&mut lines, None);
        }
        lines
    }

    /// The lines for one stop more than `fewer` allows. With no stop left the destination is out
    /// of reach, and any lower bound will do.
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

    /// Returns the line of a function of slack, for one point and level.
    fn ends(&self, at: &ReachablePoint, level: usize, cost: impl Fn(f64) -> f64) -> Ends {
        let slack = |level| self.task.wait_time() + at.to_end + level as f64 * self.grid_step;
        [level, level + 1].map(|level| (cost(slack(level)) - MARGIN * self.task.limit) as f32)
    }

    /// Adds a level with the true cost at the destination, and `bound(point, slack)` elsewhere.
    fn add_level(&mut self, lines: &mut Lines, bound: impl Fn(usize, f64) -> f64) {
        let task = self.task;
        let masks = 1 << self.ng_sets.bits();
        let mut row = Vec::with_capacity(self.points.len() * masks);
        for at in self.points {
            let ends = self.ends(at, lines.levels.len(), |slack| match task.wait {
                _ if task.destination != Some(at.point) => bound(at.point, slack),
                Some(wait) => wait.cost(at.point, slack),
                None => slack,
            });
            row.resize(row.len() + masks, ends);
            lines.least.push(ends[0].min(ends[1]));
        }
        *self.steps += (row.len() / 16 + self.points.len()) as u64;
        lines.levels.push(row.into());
    }

    /// Fills the last level. The cost after the next stop is read from `onward`, or else `lines`.
    fn fill_level(&mut self, lines: &mut Lines, onward: Option<&Lines>) {
        let level = lines.levels.len() - 1;
        let masks = 1 << self.ng_sets.bits();
        let mut row = vec![[0.0; 2]; masks];
        for (place, at) in self.points.iter().enumerate() {
            if level <= self.top_levels[place] && self.task.destination != Some(at.point) {
                let cost = |slack| without_stops(self.task, at.point, slack);
                row.fill(self.ends(at, level, cost));
                self.relax_row(place, level, onward.unwrap_or(lines), &mut row);
                // Repeated extrapolation could tilt a line without end, and no cost is below 0.
                row.iter_mut()
                    .filter(|ends| ends[0].min(ends[1]) < 0.0)
                    .for_each(|ends| *ends = [0.0; 2]);
                lines.least[level * self.points.len() + place] = row[0][0].min(row[0][1]);
                lines.levels[level][place * masks..][..masks].copy_from_slice(&row);
            }
        }
    }

    /// Lowers a point's lines until they lie under the cost of each of its moves.
    fn relax_row(&mut self, from: usize, level: usize, onward: &Lines, row: &mut [Ends]) {
        let worst = |row: &[Ends]| row.as_flattened().iter().copied().fold(0.0, f32::max);
        let mut enough = worst(row);
        let mut scanned = 0;
        for &next in &self.moves[from] {
            if next.leg >= enough {
                break;
            }
            scanned += 1;
            // The move lands across the joint of two grid steps, of which one may be out of range.
            let Some(joint) = level.checked_sub(next.whole_steps.into()) else {
                continue;
            };
            let to = usize::from(next.to);
            let below = joint.saturating_sub(1);
            let above = joint.min(self.top_levels[to]);
            let least = |level: usize| onward.least[level * self.points.len() + to];
            if below <= above
                && next.leg + next.miss * fast_min(least(below), least(above)) < enough
            {
                let landing = [below, above].map(|level| {
                    let lines = &onward.levels[level][to * row.len()..][..row.len()];
                    (lines, (joint - level) as f32)
                });
                self.apply_move(from, next, landing, row);
                enough = worst(row);
            }
        }
        *self.steps += scanned / 6;
    }

    /// `landing` has the lines below and above the joint, each with the joint's position along it.
    /// Where only one is in range, it is extrapolated to stand for both.
    fn apply_move(
        &mut self,
        from: usize,
        next: Move,
        landing: [(&[Ends], f32); 2],
        row: &mut [Ends],
    ) {
        let [(below, on_below), (above, on_above)] = landing;
        let [from, to] = [from, next.to.into()].map(|place| self.points[place].point);
        let block = self.ng_sets.follow(from, to, &mut self.masks_there);
        let along = |[low, high]: Ends, share: f32| low + share * (high - low);
        let leg = next.leg - (MARGIN * self.task.limit) as f32;
        let blocks = row.chunks_mut(block).zip(self.masks_there.chunks(block));
        for (lines, masks) in blocks.step_by(2) {
            for (line, &mask) in lines.iter_mut().zip(masks) {
                let below = below[usize::from(mask)];
                let above = above[usize::from(mask)];
                let ends = [
                    along(below, on_below - next.fraction),
                    along(above, on_above + 1.0 - next.fraction),
                ];
                let at_joint = fast_min(along(below, on_below), along(above, on_above));
                let shortfall = fast_min(at_joint - along(ends, next.fraction), 0.0);
                let cost = |end: usize| leg + next.miss * (ends[end] + shortfall);
                *line = [0, 1].map(|end| fast_min(cost(end), line[end]));
            }
        }
        *self.steps += 2 + row.len() as u64 / 8;
    }
}

/// The cost to come of a cab that drives from a point to the end with no further chance of a fare.
/// It waits at that point only if the end is a finish.
fn without_stops(task: &Task, point: usize, slack: f64) -> f64 {
    let wait = task.wait.filter(|_| task.finish.is_some());
    wait.map_or(slack, |wait| wait.cost(point, slack))
}
