//! For each point and grid step, the next stops in order of reduced cost. A search reads down the
//! list until the rest cannot beat its best route, and so looks at only a few points.

use rayon::prelude::*;

use super::problem::RelaxedProblem;
use super::table::{BoundTable, interpolate};

const MAX_LENGTH: usize = 32;

/// A next stop. Its reduced cost is the least by which going there exceeds the unmasked bound.
#[derive(Clone, Copy)]
pub struct Successor {
    pub point: u16,
    pub reduced_cost: f32,
}

pub struct SuccessorLists {
    /// By point, then by level.
    lists: Vec<Vec<SuccessorList>>,
}

pub struct SuccessorList {
    /// The next stops in rising order of reduced cost.
    pub successors: Box<[Successor]>,
    /// The least reduced cost of any point that is not listed.
    pub others: f32,
}

impl SuccessorLists {
    pub fn bytes_per_list(points: usize) -> usize {
        size_of::<SuccessorList>() + (MAX_LENGTH + 2).min(points + 2) * size_of::<Successor>()
    }

    pub fn new(problem: &RelaxedProblem, table: &BoundTable) -> Self {
        let levels = 0..table.grid.levels() - 1;
        let lists = |from| {
            let list = |level| successor_list(problem, table, from, level);
            levels.clone().map(list).collect()
        };
        Self {
            lists: (0..table.points).into_par_iter().map(lists).collect(),
        }
    }

    /// Returns the unmasked bound and the list, for a cab that leaves `from` with `slack`.
    #[inline]
    pub fn at(&self, table: &BoundTable, from: usize, slack: f64) -> (f64, &SuccessorList) {
        let (level, share) = table.grid.locate(slack);
        let unmasked = |level: usize| table.unmasked(level, from);
        let base = interpolate(unmasked(level), unmasked(level + 1), share);
        (base, &self.lists[from][level])
    }
}

fn successor_list(
    problem: &RelaxedProblem,
    table: &BoundTable,
    from: usize,
    level: usize,
) -> SuccessorList {
    let [low_slack, high_slack] = [level, level + 1].map(|end| table.grid.slack(end));
    let low_bound = f64::from(table.unmasked(level, from));
    let high_bound = f64::from(table.unmasked(level + 1, from));
    let highest = low_bound.max(high_bound);
    let mut successors: Vec<Successor> = Vec::with_capacity(MAX_LENGTH + 2);
    let mut others = f32::INFINITY;
    for (to, leg) in problem.nearest(from) {
        if leg > high_slack || leg - highest >= f64::from(others) {
            break;
        }
        // A move's cost is concave in slack, so its reduced cost is least at one end of the step.
        let reduced_cost = |mask| {
            let at = |slack: f64, bound: f64| {
                let onward = if leg > slack {
                    slack - leg
                } else {
                    table.at(to, mask, slack - leg)
                };
                leg + (1.0 - problem.chances[to]) * onward - bound
            };
            (at(low_slack, low_bound).min(at(high_slack, high_bound)) as f32).next_down()
        };
        if reduced_cost(0) >= others {
            continue;
        }
        let successor = Successor {
            point: to as u16,
            reduced_cost: reduced_cost(table.ng_sets.bit(to, from)),
        };
        let place = successors.partition_point(|kept| kept.reduced_cost <= successor.reduced_cost);
        successors.insert(place, successor);
        if successors.len() > MAX_LENGTH
            && let Some(dropped) = successors.pop()
        {
            others = dropped.reduced_cost.min(others);
        }
    }
    SuccessorList {
        successors: successors.into(),
        others,
    }
}
