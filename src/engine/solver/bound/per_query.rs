//! Tables for one query or one fleet, which know its exclusions, wait and lowered chances.
//! They are made on the calling thread, with as much memory as a budget of steps allows.

use std::cell::Cell;

use super::grid::Grid;
use super::memory::Memory;
use super::problem::Model;
use super::relax::{self, Effort};
use super::table::BoundTables;
use crate::engine::model::paths::Paths;
use crate::engine::model::task::{Task, Wait};

const SWEEPS: usize = 3;
const MOST_BITS: usize = 13;
/// The most floors in one set of tables, at four bytes each.
const MOST_CELLS: usize = 16 << 20;

impl BoundTables {
    /// Aims at `budget` steps and gives up at three times that. Adds those taken to `steps`.
    pub fn per_query(task: &Task, paths: &Paths, budget: u64, steps: &mut u64) -> Option<Self> {
        let (size, usable) = (task.network.size(), task.usable_points());
        let only = |chances: &[f64], kept: &dyn Fn(usize) -> bool| -> Vec<f64> {
            (0..size)
                .map(|point| {
                    if usable[point] && kept(point) {
                        chances[point]
                    } else {
                        0.0
                    }
                })
                .collect()
        };
        let chances = only(task.chances, &|_| true);
        let may_end_at = |point| task.destination.is_none_or(|end| end == point);
        let wait_chances = task.wait.map(|wait| only(wait.chances, &may_end_at));
        let wait = wait_chances.as_deref().map(|chances| Wait {
            time: task.wait_time(),
            chances,
        });
        let model = Model {
            network: task.network,
            paths,
            chances: &chances,
            wait,
        }
        .closed();

        let grid = Grid::new(model.grid_span(), 2, task.limit);
        let stops = (task.max_stops < size).then_some(task.max_stops);
        let rows = size * grid.levels() * (SWEEPS + stops.unwrap_or(0));
        // A row takes about 16 steps for its moves, and two more for each mask.
        let masks = ((budget / rows as u64).checked_sub(16)? / 2).min((MOST_CELLS / rows) as u64);
        let memory = Memory::new(&model, (masks.checked_ilog2()? as usize).min(MOST_BITS));
        let (spent, most) = (Cell::new(0), budget.saturating_mul(3));
        let proceed = |more| {
            spent.set(spent.get() + more);
            spent.get() <= most
        };
        let effort = Effort {
            sweeps: SWEEPS,
            parallel: false,
            proceed: &proceed,
        };
        let by_stops =
            stops.and_then(|stops| relax::by_stops(&model, grid, &memory, stops - 1, effort));
        let unlimited = relax::unlimited(&model, grid, memory, effort);
        *steps += spent.get();
        Some(Self {
            unlimited: unlimited?,
            by_stops: by_stops.unwrap_or_default(),
        })
    }
}
