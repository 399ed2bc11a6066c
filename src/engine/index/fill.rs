//! Fills the index by search, where there are too many points for BP-Growth.
//!
//! The best cost from a first stop is concave in slack. If one sequence is proven best at two
//! slacks, it is therefore best between them. So an envelope is proven by searching at each of its
//! corners in turn; a better sequence found there moves the corner, which is then tried again.

use rayon::prelude::*;

use super::envelope::Sequence;
use super::lookup::{Entry, Index};
use crate::engine::model::query::DEFAULT_BUDGET;
use crate::engine::model::task::Task;
use crate::engine::progress::{Progress, Stage};
use crate::engine::solver::prepared::Prepared;
use crate::engine::solver::search::{self, Start};

/// All envelopes grow together in this many rounds, since a query needs every first stop near it.
const ROUNDS: usize = 20;
/// A corner that takes more steps than this ends its envelope.
const CORNER_BUDGET: u64 = 4 * DEFAULT_BUDGET;

pub fn fill(prepared: &Prepared, index: &mut Index, limit: f64, progress: &Progress) {
    progress.begin(Stage::Envelopes, ROUNDS * index.entries.len());
    for round in 1..=ROUNDS {
        let goal = limit * (round as f64 / ROUNDS as f64);
        index
            .entries
            .par_iter_mut()
            .enumerate()
            .with_max_len(1)
            .for_each(|(first, entry)| {
                extend(prepared, first, entry, goal, progress);
                progress.advance(1);
            });
    }
}

fn extend(prepared: &Prepared, first: usize, entry: &mut Entry, goal: f64, progress: &Progress) {
    let network = &prepared.network;
    let mut first_legs = vec![f64::INFINITY; network.size()];
    first_legs[first] = 0.0;
    // The goal comes first: its winner is what the earlier corners are found against.
    let mut corner = goal;
    let mut proven = Vec::new();
    while entry.proven_to < goal && !entry.too_hard && !progress.is_cancelled() {
        if proven.contains(&corner) {
            entry.proven_to = corner;
        } else {
            let task = Task::plain(network, &first_legs, corner);
            let Some(known) = task.best_prefix(&entry.envelope.best(corner).stops) else {
                return;
            };
            let to_beat = entry.envelope.best(corner).line.at(corner) - task.tolerance() / 2.0;
            let start = Start {
                best: known,
                floor: 0.0,
                per_query: None,
                lowered: false,
            };
            let found = search::solve(
                task,
                &prepared.paths,
                &prepared.bounds,
                start,
                CORNER_BUDGET,
            );
            if found.best.cost < to_beat {
                entry.envelope = entry
                    .envelope
                    .with([Sequence::new(network, &found.best.stops)]);
            }
            if task.proves(found.floor, &found.best) {
                proven.push(corner);
            } else {
                entry.too_hard = true;
            }
        }
        corner = entry
            .envelope
            .next_takeover(entry.proven_to)
            .map_or(goal, |next| next.min(goal));
    }
}
