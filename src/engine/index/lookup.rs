//! The envelopes of all first stops, and the answer that they give to a query.

use super::envelope::{Envelope, Sequence};
use crate::engine::model::network::Network;
use crate::engine::model::query::Route;
use crate::engine::model::task::{Candidate, Task};
use crate::engine::solver::bound::BoundTable;

/// What is known of the routes from one first stop.
#[derive(Debug, Clone)]
pub struct Entry {
    pub envelope: Envelope,
    /// Up to this slack, no sequence is cheaper than the envelope.
    pub proven_to: f64,
    /// Whether the search gave up on proving more.
    pub too_hard: bool,
    /// The envelopes for at most 1, 2, … stops, where BP-Growth has made them.
    capped: Vec<Envelope>,
}

#[derive(Debug, Clone)]
pub struct Index {
    pub entries: Vec<Entry>,
}

/// The best that one first stop offers a cab.
struct Offer<'a> {
    /// A floor, which `sequence` reaches where there is one.
    cost: f64,
    sequence: Option<&'a Sequence>,
}

impl Offer<'_> {
    /// Of equal costs, the fewest stops win, and what is known wins over what is not.
    fn order(&self, other: &Self) -> std::cmp::Ordering {
        let stops = |offer: &Self| {
            offer
                .sequence
                .map_or(usize::MAX, |sequence| sequence.stops.len())
        };
        self.cost
            .total_cmp(&other.cost)
            .then_with(|| stops(self).cmp(&stops(other)))
    }
}

impl Index {
    /// An index that has yet to be filled.
    pub fn new(network: &Network) -> Self {
        let entry = |first| Entry {
            envelope: Envelope::new(network, first),
            proven_to: 0.0,
            too_hard: false,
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
                    .filter(|stops| stops[0] == first && stops.len() == length);
                entry.envelope = entry
                    .envelope
                    .with(batch.map(|stops| Sequence::new(network, stops)));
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
        self.entries
            .iter()
            .map(|entry| entry.proven_to)
            .fold(f64::INFINITY, f64::min)
    }

    /// The best route and its runners-up, if the index proves them all.
    pub fn lookup(
        &self,
        task: &Task,
        bound: &BoundTable,
        alternatives: usize,
    ) -> Option<(Route, Vec<Route>)> {
        if task.wait.is_some() {
            return None;
        }
        let offers = self.offers(task, bound);
        if alternatives == 0 {
            let best = winner(task, &offers.min_by(Offer::order)?)?;
            return Some((task.route(&best, best.cost), Vec::new()));
        }
        let mut offers: Vec<Offer> = offers.collect();
        offers.sort_by(Offer::order);
        let best = winner(task, offers.first()?)?;
        let mut runners_up = Vec::new();
        for offer in offers.iter().skip(1).take(alternatives) {
            let candidate = accept(task, offer)?;
            if task.is_useful(&candidate) {
                runners_up.push(task.route(&candidate, candidate.cost));
            }
        }
        Some((task.route(&best, best.cost), runners_up))
    }

    fn offers<'a>(&'a self, task: &Task, bound: &BoundTable) -> impl Iterator<Item = Offer<'a>> {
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
                    let known = entry
                        .envelope
                        .best(entry.proven_to)
                        .line
                        .at(entry.proven_to);
                    return Offer {
                        cost: leg + onward.max(known),
                        sequence: None,
                    };
                }
                let sequence = entry
                    .capped
                    .get(task.max_stops - 1)
                    .unwrap_or(&entry.envelope)
                    .best(slack);
                Offer {
                    cost: leg + sequence.line.at(slack),
                    sequence: Some(sequence),
                }
            })
    }
}

/// The offer as a route, if the constraints leave it as cheap as it was.
fn accept(task: &Task, offer: &Offer) -> Option<Candidate> {
    let candidate = task.best_prefix(&offer.sequence?.stops)?;
    (candidate.cost <= offer.cost + task.tolerance()).then_some(candidate)
}

/// Where even the best offer gains nothing, the cab is sent no further than the nearest point.
/// With a finish, the planner decides.
fn winner(task: &Task, offer: &Offer) -> Option<Candidate> {
    let best = accept(task, offer)?;
    if task.is_useful(&best) {
        Some(best)
    } else if task.finish.is_some() {
        None
    } else {
        task.best_prefix(&[task.nearest_point()?])
    }
}
