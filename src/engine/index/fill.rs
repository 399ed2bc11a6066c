//! Fills the index by search, where there are too many points for BP-Growth.
//!
//! The best cost from a first stop is concave in slack, so a sequence that is best at two slacks is
//! also best between them. An envelope is therefore proven by searching at each of its breakpoints
//! in turn. A better sequence found there moves the breakpoint, which is then searched again.

use rayon::prelude::*;

use super::envelope::Sequence;
use super::lookup::{Entry, Index};
use crate::engine::model::query::DEFAULT_BUDGET;
use crate::engine::model::task::Task;
use crate::engine::progress::{Progress, Stage};
use crate::engine::solver::prepared::Prepared;
use crate::engine::solver::search::{self, Start};

/// All envelopes grow together in this many passes, since a query needs every first stop near it.
const PASSES: usize = 20;
/// An envelope ends at the first breakpoint that cannot be proven in this many steps.
const BREAKPOINT_BUDGET: u64 = 4 * DEFAULT_BUDGET;

pub fn fill(prepared: &Prepared, index: &mut Index, limit: f64, progress: &Progress) {
    progress.begin(Stage::Envelopes, PASSES * index.entries.len());
    for pass in 1..=PASSES {
        let goal = limit * (pass as f64 / PASSES as f64);
        let entries = index.entries.par_iter_mut().enumerate();
        entries.with_max_len(1).for_each(|(first, entry)| {
            extend(prepared, first, entry, goal, progress);
            progress.advance(1);
        });
    }
}

fn extend(prepared: &Prepared, first: usize, entry: &mut Entry, goal: f64, progress: &Progress) {
    let network = &prepared.network;
    let mut first_legs = vec![f64::INFINITY; network.size()];
    first_legs[first] = 0.0;
    // The goal is searched first, since the earlier breakpoints are found against its winner.
    let mut slack = goal;
    let mut proven = Vec::new();
    while entry.proven_to < goal && !entry.is_abandoned && !progress.is_cancelled() {
        if proven.contains(&slack) {
            entry.proven_to = slack;
        } else {
            let task = Task::plain(network, &first_legs, slack);
            let sequence = entry.envelope.best(slack);
            let Some(known) = task.best_prefix(&sequence.stops) else {
                return;
            };
            let to_beat = sequence.line.at(slack) - task.tolerance() / 2.0;
            let Prepared { paths, bounds, .. } = prepared;
            let found = search::solve(task, paths, bounds, Start::new(known), BREAKPOINT_BUDGET);
            if found.best.cost < to_beat {
                let better = Sequence::new(network, &found.best.stops);
                entry.envelope = entry.envelope.with([better]);
            }
            if found.is_proven(&task) {
                proven.push(slack);
            } else {
                entry.is_abandoned = true;
            }
        }
        let next = entry.envelope.next_breakpoint(entry.proven_to);
        slack = next.map_or(goal, |next| next.min(goal));
    }
}
