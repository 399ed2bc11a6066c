//! A lower bound for one query, which knows its destination, and its stops left if few are allowed.
//!
//! It is the ng-route recurrence again, but every route must reach the destination in time. The
//! cost to come is then not concave: it drops wherever a little more spare lets a better route fit.
//! So each grid step gets a line of its own, which stays under the cost all along that step.
//! Filling starts at the least spare, where this bound helps most, and ends with the budget.
//!
//! `reachable` finds the points and moves that fit, and `lines` computes the bound over them.

mod lines;
mod reachable;

use super::ng_sets::NgSets;
use super::problem::RelaxedProblem;
use super::table::{BoundTable, interpolate};
use crate::engine::model::paths::Paths;
use crate::engine::model::task::Task;
use lines::{Filler, Lines};

/// A grid step is this share of a short leg, since a move within a step may reach an unfilled line.
const STEP_IN_LEGS: f64 = 0.7;
const MIN_LEVELS: f64 = 16.0;
const MAX_LEVELS: f64 = 256.0;
const MIN_BITS: usize = 4;
const MAX_BITS: usize = 10;
/// Stops are counted up to this cap. Each one takes a table, so those are coarser.
const MAX_STOPS_COUNTED: usize = 16;
const MIN_COUNTED_LEVELS: f64 = 3.0;
const MAX_COUNTED_LEVELS: f64 = 64.0;
const COUNTED_BITS: usize = 3;
/// A larger budget buys more bits only up to this many lines, at eight bytes each.
const MAX_LINES: f64 = 16e6;
const STEPS_PER_COUNTED_ROW: f64 = 30.0;

pub struct DestinationBound {
    ng_sets: NgSets,
    /// Each point's index among the reachable points.
    places: Vec<Option<u16>>,
    grid_step: f64,
    counts_stops: bool,
    /// One table for each number of stops left, or a single one if stops are not counted.
    tables: Vec<Lines>,
}

impl DestinationBound {
    /// Takes about `budget` steps, and adds them to `steps`. `prepared` must hold for the task.
    pub fn new(
        task: &Task,
        paths: &Paths,
        prepared: &BoundTable,
        budget: u64,
        steps: &mut u64,
    ) -> Option<Self> {
        let size = task.network.size();
        let until = *steps + budget;
        let is_affordable = (size * size) as u64 / 16 < budget;
        let to_end = paths.to_end(task).filter(|_| is_affordable)?;
        let points = reachable::points(task, to_end, steps);
        let mut places = vec![None; size];
        let mut chances = vec![0.0; size];
        for (place, at) in points.iter().enumerate() {
            places[at.point] = Some(place as u16);
            chances[at.point] = task.chances[at.point];
        }
        let problem = RelaxedProblem {
            chances: &chances,
            ..RelaxedProblem::of(task, paths)
        };
        let spares = points.iter().map(|at| at.max_spare);
        let max_spare = spares.fold(task.tolerance().max(1e-9), f64::max);
        let per_point = budget as f64 / points.len().max(1) as f64;
        let counts_stops = task.max_stops < size && task.max_stops <= MAX_STOPS_COUNTED;
        let (levels, bits) = if counts_stops {
            let affordable = per_point / (task.max_stops as f64 * STEPS_PER_COUNTED_ROW);
            let levels = affordable.clamp(MIN_COUNTED_LEVELS, MAX_COUNTED_LEVELS);
            (levels as usize, COUNTED_BITS)
        } else {
            let wanted = max_spare / (STEP_IN_LEGS * problem.short_leg());
            let levels = wanted.clamp(MIN_LEVELS, MAX_LEVELS);
            let lines = (budget as f64 / 4.0).min(MAX_LINES);
            let bits = (lines / points.len() as f64 / levels).log2() as usize;
            (levels as usize, bits.clamp(MIN_BITS, MAX_BITS))
        };
        let grid_step = max_spare * (1.0 + 1e-9) / levels as f64;
        let ng_sets = NgSets::new(&problem, bits);
        let moves = reachable::moves(task, paths, &points, &places, grid_step);
        *steps += (points.len() * size / 8) as u64;

        let mut filler = Filler::new(task, &points, &moves, &ng_sets, grid_step, steps);
        let mut tables = Vec::new();
        if counts_stops {
            while tables.len() < task.max_stops && *filler.steps < until {
                tables.push(filler.one_stop_more(tables.last(), levels));
            }
        } else {
            tables.push(filler.any_stops(prepared, levels, until));
        }
        Some(Self {
            ng_sets,
            places,
            grid_step,
            counts_stops,
            tables,
        })
    }

    /// The lower bound for a cab that leaves `point` empty with `spare`, or 0 where none was made.
    #[inline]
    pub fn at(
        &self,
        point: usize,
        spare: f64,
        stops_left: usize,
        closed: impl Fn(usize) -> bool,
    ) -> f64 {
        let level = spare.max(0.0) / self.grid_step;
        let index = if self.counts_stops { stops_left } else { 0 };
        let table = self.tables.get(index);
        let lines = table.and_then(|table| table.levels.get(level as usize));
        let (Some(place), Some(lines)) = (self.places[point], lines) else {
            return 0.0;
        };
        let [low, high] =
            lines[usize::from(place) << self.ng_sets.bits() | self.ng_sets.mask(point, closed)];
        interpolate(low, high, level - (level as usize) as f64)
    }
}
