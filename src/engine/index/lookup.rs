//! The envelopes of all first stops, and the answer that they give to a query.

use super::envelope::{Envelope, Sequence};
use crate::engine::model::network::Network;
use crate::engine::model::query::{Plan, Source};
use crate::engine::model::task::{Candidate, Task};
use crate::engine::solver::bound::BoundTable;

/// What is known of the routes from one first stop.
#[derive(Debug, Clone)]
pub struct Entry {
    pub envelope: Envelope,
    /// Up to this slack, no sequence is cheaper than the envelope.
    pub proven_to: f64,
    /// Whether the search gave up on proving more.
    pub is_abandoned: bool,
    /// The envelopes for at most 1, 2, … stops, where BP-Growth has made them.
    capped: Vec<Envelope>,
}

#[derive(Debug, Clone)]
pub struct Index {
    pub entries: Vec<Entry>,
}

/// The least cost of any route with one first stop.
struct Estimate<'a> {
    /// The cost of `sequence`, or only a lower bound where the envelope is not proven that far.
    cost: f64,
    sequence: Option<&'a Sequence>,
}

impl Estimate<'_> {
    /// Orders by cost. Among equals, fewer stops come first, and a mere lower bound comes last.
    fn order(&self, other: &Self) -> std::cmp::Ordering {
        let stops =
            |sequence: Option<&Sequence>| sequence.map_or(usize::MAX, |known| known.stops.len());
        let by_stops = || stops(self.sequence).cmp(&stops(other.sequence));
        self.cost.total_cmp(&other.cost).then_with(by_stops)
    }
}

impl Index {
    /// An index that has yet to be filled.
    pub fn new(network: &Network) -> Self {
        let entry = |first| Entry {
            envelope: Envelope::new(network, first),
            proven_to: 0.0,
            is_abandoned: false,
            capped: Vec::new(),
        };
        Self {
            entries: (0..network.size()).map(entry).collect(),
        }
    }

    /// The complete index, from all the sequences that survive batch pruning.
    pub fn complete(network: &Network, sequences: &[Vec<usize>]) -> Self {
        let mut index = Self::new(network);
        for (first, entry) in index.entries.iter_mut().enumerate() {
            for length in 1..=network.size() {
                let batch = sequences
                    .iter()
                    .filter(|stops| stops[0] == first && stops.len() == length)
                    .map(|stops| Sequence::new(network, stops));
                entry.envelope = entry.envelope.with(batch);
                entry.capped.push(entry.envelope.clone());
            }
            entry.proven_to = f64::INFINITY;
        }
        index
    }

    pub fn sequence_count(&self) -> usize {
        self.entries.iter().map(|entry| entry.envelope.len()).sum()
    }

    /// The slack up to which every envelope is proven.
    pub fn proven_to(&self) -> f64 {
        let slacks = self.entries.iter().map(|entry| entry.proven_to);
        slacks.fold(f64::INFINITY, f64::min)
    }

    /// The best route and its runners-up, if the index proves them all.
    pub fn lookup(&self, task: &Task, bound: &BoundTable, alternatives: usize) -> Option<Plan> {
        if task.wait.is_some() {
            return None;
        }
        let proven = |found: Candidate| task.route(&found.stops, found.cost, found.cost);
        let estimates = self.estimates(task, bound);
        let mut runners_up = Vec::new();
        let best = if alternatives == 0 {
            winner(task, &estimates.min_by(Estimate::order)?)?
        } else {
            let mut estimates: Vec<Estimate> = estimates.collect();
            estimates.sort_by(Estimate::order);
            for estimate in estimates.iter().skip(1).take(alternatives) {
                let candidate = accept(task, estimate)?;
                if task.is_useful(&candidate) {
                    runners_up.push(proven(candidate));
                }
            }
            winner(task, estimates.first()?)?
        };
        Some(Plan {
            route: proven(best),
            alternatives: runners_up,
            source: Source::Index,
        })
    }

    fn estimates<'a>(
        &'a self,
        task: &Task,
        bound: &BoundTable,
    ) -> impl Iterator<Item = Estimate<'a>> {
        let reach = task.reach();
        let usable = (!task.exclude.is_empty()).then(|| task.usable_points());
        let firsts = self.entries.iter().zip(task.first_legs).enumerate();
        firsts
            .filter(move |&(first, (_, &leg))| {
                leg <= reach && usable.as_ref().is_none_or(|usable| usable[first])
            })
            .map(move |(first, (entry, &leg))| {
                let slack = (task.limit - leg).max(0.0);
                if slack > entry.proven_to {
                    let onward = (1.0 - task.chances[first]) * bound.at(first, 0, slack);
                    let last_proven = entry.envelope.best(entry.proven_to);
                    let known = last_proven.line.at(entry.proven_to);
                    return Estimate {
                        cost: leg + onward.max(known),
                        sequence: None,
                    };
                }
                let capped = entry.capped.get(task.max_stops - 1);
                let sequence = capped.unwrap_or(&entry.envelope).best(slack);
                Estimate {
                    cost: leg + sequence.line.at(slack),
                    sequence: Some(sequence),
                }
            })
    }
}

/// Turns an estimate into a route, unless the task's constraints make it dearer.
fn accept(task: &Task, estimate: &Estimate) -> Option<Candidate> {
    let candidate = task.best_prefix(&estimate.sequence?.stops)?;
    (candidate.cost <= estimate.cost + task.tolerance()).then_some(candidate)
}

/// Turns the best estimate into a route. If even that gains nothing, the cab is sent only to the
/// nearest point. With a finish, that case is left to the planner.
fn winner(task: &Task, estimate: &Estimate) -> Option<Candidate> {
    let best = accept(task, estimate)?;
    if task.is_useful(&best) {
        Some(best)
    } else if task.finish.is_some() {
        None
    } else {
        task.best_prefix(&[task.nearest_point()?])
    }
}
