//! The sequences from one first stop that are cheapest at some slack.
//!
//! By Formula (9) a sequence's cost is a line in the slack with which the cab reaches it, so only
//! the lower envelope of those lines can win, for any cab and any limit. The winner may be too
//! long, but only on a tie: cutting it short never raises its cost, by Formula (10).

use std::sync::Arc;

use crate::engine::model::cost::Line;
use crate::engine::model::network::Network;

#[derive(Debug, Clone)]
pub struct Sequence {
    pub line: Line,
    pub stops: Arc<[usize]>,
}

impl Sequence {
    pub fn new(network: &Network, stops: &[usize]) -> Self {
        let (mut line, mut next) = (Line::EMPTY, None);
        for &point in stops.iter().rev() {
            let leg = next
                .replace(point)
                .map_or(0.0, |next| network.leg(point, next));
            line = line.behind(network.chances.passing[point], leg);
        }
        Self {
            line,
            stops: stops.into(),
        }
    }
}

#[derive(Debug, Clone)]
pub struct Envelope {
    /// In the order in which they win as slack grows. Never empty.
    sequences: Vec<Sequence>,
    /// The slack beyond which each sequence but the first takes over.
    takeovers: Vec<f64>,
}

impl Envelope {
    /// The envelope of the sequence that holds `first` alone.
    pub fn new(network: &Network, first: usize) -> Self {
        Self {
            sequences: vec![Sequence::new(network, &[first])],
            takeovers: Vec::new(),
        }
    }

    /// The envelope of these sequences and some more. Of equal lines, the shortest stays.
    pub fn with(&self, more: impl IntoIterator<Item = Sequence>) -> Self {
        let mut offered: Vec<Sequence> = self.sequences.iter().cloned().chain(more).collect();
        offered.sort_by(|a, b| {
            let steepest = b.line.miss.total_cmp(&a.line.miss);
            steepest
                .then(a.line.base.total_cmp(&b.line.base))
                .then(a.stops.len().cmp(&b.stops.len()))
        });
        offered.dedup_by_key(|sequence| sequence.line.miss);
        let (mut sequences, mut takeovers) = (Vec::<Sequence>::new(), Vec::new());
        for sequence in offered {
            while let Some(last) = sequences.last() {
                let takeover = last.line.overtaken_at(sequence.line);
                if takeover > takeovers.last().copied().unwrap_or(0.0) {
                    takeovers.push(takeover);
                    break;
                }
                sequences.pop();
                takeovers.pop();
            }
            sequences.push(sequence);
        }
        Self {
            sequences,
            takeovers,
        }
    }

    pub fn best(&self, slack: f64) -> &Sequence {
        &self.sequences[self.takeovers.partition_point(|&takeover| takeover < slack)]
    }

    /// The first slack above `slack` at which the winner changes.
    pub fn next_takeover(&self, slack: f64) -> Option<f64> {
        self.takeovers
            .get(
                self.takeovers
                    .partition_point(|&takeover| takeover <= slack),
            )
            .copied()
    }

    pub fn len(&self) -> usize {
        self.sequences.len()
    }
}
