//! For each point and grid step, the next stops in order of promise. A search reads down the list
//! until even the promise is too dear, and so looks at a handful of points in place of all.

use rayon::prelude::*;

use super::problem::Model;
use super::table::{BoundTable, chord};

const LENGTH: usize = 32;

/// A next stop, and the least by which going there exceeds the table's floor for an empty memory.
#[derive(Clone, Copy)]
pub struct Successor {
    pub point: u16,
    pub regret: f32,
}

pub struct Shortlists {
    /// By point, then by level.
    lists: Vec<Vec<Shortlist>>,
}

pub struct Shortlist {
    /// Least regret first.
    pub successors: Box<[Successor]>,
    /// The least regret of any point left off.
    pub others: f32,
}

impl Shortlists {
    pub fn bytes_per_list(points: usize) -> usize {
        size_of::<Shortlist>() + (LENGTH + 2).min(points + 2) * size_of::<Successor>()
    }

    pub fn new(model: &Model, table: &BoundTable) -> Self {
        let lists = |from| {
            (0..table.grid.levels() - 1)
                .map(|level| shortlist(model, table, from, level))
                .collect()
        };
        Self {
            lists: (0..table.points).into_par_iter().map(lists).collect(),
        }
    }

    /// The list for leaving `from` with `slack`, and the floor that its regrets add to.
    #[inline]
    pub fn at(&self, table: &BoundTable, from: usize, slack: f64) -> (f64, &Shortlist) {
        let (level, share) = table.grid.locate(slack);
        let fresh = |level: usize| table.fresh(level, from);
        (
            chord(fresh(level), fresh(level + 1), share),
            &self.lists[from][level],
        )
    }
}

fn shortlist(model: &Model, table: &BoundTable, from: usize, level: usize) -> Shortlist {
    let ends = [level, level + 1]
        .map(|level| (table.grid.slack(level), f64::from(table.fresh(level, from))));
    let highest = ends[0].1.max(ends[1].1);
    let mut successors: Vec<Successor> = Vec::with_capacity(LENGTH + 2);
    let mut others = f32::INFINITY;
    for (to, leg) in model.nearest(from) {
        if leg > ends[1].0 || leg - highest >= f64::from(others) {
            break;
        }
        // The cost of a move is concave in slack, so its regret is least at one end of the step.
        let regret = |mask| {
            let at = |(slack, floor): (f64, f64)| {
                let onward = if leg > slack {
                    slack - leg
                } else {
                    table.at(to, mask, slack - leg)
                };
                leg + (1.0 - model.chances[to]) * onward - floor
            };
            (at(ends[0]).min(at(ends[1])) as f32).next_down()
        };
        if regret(0) >= others {
            continue;
        }
        let successor = Successor {
            point: to as u16,
            regret: regret(table.memory.bit(to, from)),
        };
        successors.insert(
            successors.partition_point(|kept| kept.regret <= successor.regret),
            successor,
        );
        if successors.len() > LENGTH {
            others = successors
                .pop()
                .map_or(others, |last| last.regret.min(others));
        }
    }
    Shortlist {
        successors: successors.into(),
        others,
    }
}
