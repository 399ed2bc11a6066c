//! A floor that knows the destination, and the stops left too where few are allowed.
//! It is made for one query.
//!
//! It is the short-memory recurrence again, but every route must end at the destination in time.
//! The cost to come is then not concave: it drops wherever a little more spare lets a better route
//! fit. So each grid step gets a line of its own, which stays under the cost all along that step.
//! Filling starts where the least is left, and this floor adds most, and ends with the budget.
//!
//! `corridor` finds the points and moves that fit, and `lines` fills the floor over them.

mod corridor;
mod lines;

use super::memory::Memory;
use super::problem::Model;
use super::table::{BoundTable, chord};
use crate::engine::model::task::Task;
use lines::{Filler, Lines};

/// A move that is shorter than a grid step may lead to a line that is not filled yet.
const STEP_IN_LEGS: f64 = 0.7;
const LEVELS: [f64; 2] = [16.0, 256.0];
const BITS: [usize; 2] = [4, 10];
/// Stops are counted up to this cap. Each one takes a table, so those are coarser.
const MOST_STOPS_COUNTED: usize = 16;
const COUNTED_LEVELS: [f64; 2] = [3.0, 64.0];
const COUNTED_BITS: usize = 3;
/// A larger budget buys more bits only up to this many lines, at eight bytes each.
const MOST_LINES: f64 = 16e6;
const STEPS_PER_COUNTED_ROW: f64 = 30.0;

pub struct DestinationBound {
    memory: Memory,
    /// Each point's place among the waypoints.
    places: Vec<Option<u16>>,
    step: f64,
    counts_stops: bool,
    /// By the stops left, or else the one for any number.
    tables: Vec<Lines>,
}

impl DestinationBound {
    /// Takes about `budget` steps, and adds them to `steps`. `prepared` must hold for the task.
    pub fn new(
        task: &Task,
        model: &Model,
        prepared: &BoundTable,
        budget: u64,
        steps: &mut u64,
    ) -> Option<Self> {
        let (size, until) = (task.network.size(), *steps + budget);
        let is_affordable = (size * size) as u64 / 16 < budget;
        let to_end = model.paths.to_end(task).filter(|_| is_affordable)?;
        let waypoints = corridor::waypoints(task, to_end, steps);
        let (mut places, mut chances) = (vec![None; size], vec![0.0; size]);
        for (place, waypoint) in waypoints.iter().enumerate() {
            places[waypoint.point] = Some(place as u16);
            chances[waypoint.point] = task.chances[waypoint.point];
        }
        let most_spare = waypoints
            .iter()
            .map(|waypoint| waypoint.most_spare)
            .fold(task.tolerance().max(1e-9), f64::max);
        let per_waypoint = budget as f64 / waypoints.len().max(1) as f64;
        let counts_stops = task.max_stops < size && task.max_stops <= MOST_STOPS_COUNTED;
        let (levels, bits) = if counts_stops {
            let affordable = per_waypoint / (task.max_stops as f64 * STEPS_PER_COUNTED_ROW);
            (
                affordable.clamp(COUNTED_LEVELS[0], COUNTED_LEVELS[1]) as usize,
                COUNTED_BITS,
            )
        } else {
            let levels =
                (most_spare / (STEP_IN_LEGS * model.short_leg())).clamp(LEVELS[0], LEVELS[1]);
            let lines = (budget as f64 / 4.0).min(MOST_LINES);
            let bits = (lines / waypoints.len() as f64 / levels).log2() as usize;
            (levels as usize, bits.clamp(BITS[0], BITS[1]))
        };
        let step = most_spare * (1.0 + 1e-9) / levels as f64;
        let memory = Memory::new(
            &Model {
                chances: &chances,
                ..*model
            },
            bits,
        );
        let moves = corridor::moves(task, model.paths, &waypoints, &places, step);
        *steps += (waypoints.len() * size / 8) as u64;

        let mut filler = Filler::new(task, &waypoints, &moves, &memory, step, steps);
        let mut tables = Vec::new();
        if counts_stops {
            while tables.len() < task.max_stops && *filler.steps < until {
                tables.push(filler.one_stop_more(tables.last(), levels));
            }
        } else {
            tables.push(filler.any_stops(prepared, levels, until));
        }
        Some(Self {
            memory,
            places,
            step,
            counts_stops,
            tables,
        })
    }

    /// The floor for a cab that leaves `point` empty with `spare`, or 0 where none was made.
    #[inline]
    pub fn at(
        &self,
        point: usize,
        spare: f64,
        stops_left: usize,
        closed: impl Fn(usize) -> bool,
    ) -> f64 {
        let level = spare.max(0.0) / self.step;
        let table = self
            .tables
            .get(if self.counts_stops { stops_left } else { 0 });
        let spans = table.and_then(|table| table.levels.get(level as usize));
        let (Some(place), Some(spans)) = (self.places[point], spans) else {
            return 0.0;
        };
        let [low, high] =
            spans[usize::from(place) << self.memory.bits() | self.memory.mask(point, closed)];
        chord(low, high, level - (level as usize) as f64)
    }
}
