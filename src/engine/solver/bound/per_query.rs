//! Tables for one query or one fleet, which know its exclusions, wait and lowered chances.
//! They are made on the calling thread, with ng-sets as large as a budget of steps allows.

use std::cell::Cell;

use super::grid::Grid;
use super::ng_sets::NgSets;
use super::problem::RelaxedProblem;
use super::relax::{self, FillOptions};
use super::table::BoundTables;
use crate::engine::model::paths::Paths;
use crate::engine::model::task::{Task, Wait};

const SWEEPS: usize = 3;
const MAX_BITS: usize = 13;
/// The most entries in one set of tables, at four bytes each.
const MAX_CELLS: usize = 16 << 20;

impl BoundTables {
    /// Aims at `budget` steps and gives up at three times that. Adds those taken to `steps`.
    pub fn per_query(task: &Task, paths: &Paths, budget: u64, steps: &mut u64) -> Option<Self> {
        let size = task.network.size();
        let usable = task.usable_points();
        let only = |chances: &[f64], kept: &dyn Fn(usize) -> bool| -> Vec<f64> {
            let chance = |point: usize| chances[point] * f64::from(usable[point] && kept(point));
            (0..size).map(chance).collect()
        };
        let chances = only(task.chances, &|_| true);
        let may_end_at = |point| task.destination.is_none_or(|end| end == point);
        let wait_chances = task.wait.map(|wait| only(wait.chances, &may_end_at));
        let wait = wait_chances.as_deref().map(|chances| Wait {
            time: task.wait_time(),
            chances,
        });
        let problem = RelaxedProblem {
            chances: &chances,
            wait,
            ..RelaxedProblem::of(task, paths)
        }
        .in_closure();

        let grid = Grid::new(problem.grid_span(), 2, task.limit);
        let stops = (task.max_stops < size).then_some(task.max_stops);
        let rows = size * grid.levels() * (SWEEPS + stops.unwrap_or(0));
        // A row takes about 16 steps for its moves, and two more for each mask.
        let masks = ((budget / rows as u64).checked_sub(16)? / 2).min((MAX_CELLS / rows) as u64);
        let ng_sets = NgSets::new(&problem, (masks.checked_ilog2()? as usize).min(MAX_BITS));
        let spent = Cell::new(0);
        let proceed = |more| {
            spent.set(spent.get() + more);
            spent.get() <= budget.saturating_mul(3)
        };
        let options = FillOptions {
            sweeps: SWEEPS,
            parallel: false,
            proceed: &proceed,
        };
        let by_stops =
            stops.and_then(|stops| relax::by_stops(&problem, grid, &ng_sets, stops - 1, options));
        let unlimited = relax::unlimited(&problem, grid, ng_sets, options);
        *steps += spent.get();
        Some(Self {
            unlimited: unlimited?,
            by_stops: by_stops.unwrap_or_default(),
        })
    }
}
