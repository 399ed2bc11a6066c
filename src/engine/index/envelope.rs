//! The sequences from one first stop that are cheapest at some slack.
//!
//! By Formula (9) a sequence's cost is a line in the slack with which the cab reaches it, so only
//! the lower envelope of those lines can win, for any cab and any limit. The winner may be too
//! long, but only on a tie: cutting it short never raises its cost, by Formula (10).

use std::sync::Arc;

use crate::engine::model::cost::CostLine;
use crate::engine::model::network::Network;

#[derive(Debug, Clone)]
pub struct Sequence {
    pub line: CostLine,
    pub stops: Arc<[usize]>,
}

impl Sequence {
    pub fn new(network: &Network, stops: &[usize]) -> Self {
        let mut line = CostLine::EMPTY;
        let mut next = None;
        for &point in stops.iter().rev() {
            let leg = next.map_or(0.0, |next| network.leg(point, next));
            line = line.prepend(network.chances.passing[point], leg);
            next = Some(point);
        }
        Self {
            line,
            stops: stops.into(),
        }
    }
}

#[derive(Debug, Clone)]
pub struct Envelope {
    /// The sequences in the order in which they win as slack grows. There is at least one.
    sequences: Vec<Sequence>,
    /// The slack beyond which each sequence but the first takes over.
    breakpoints: Vec<f64>,
}

impl Envelope {
    /// The envelope of the sequence that holds `first` alone.
    pub fn new(network: &Network, first: usize) -> Self {
        Self {
            sequences: vec![Sequence::new(network, &[first])],
            breakpoints: Vec::new(),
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
        let mut sequences: Vec<Sequence> = Vec::new();
        let mut breakpoints = Vec::new();
        for sequence in offered {
            while let Some(last) = sequences.last() {
                let breakpoint = last.line.overtaken_at(sequence.line);
                if breakpoint > breakpoints.last().copied().unwrap_or(0.0) {
                    breakpoints.push(breakpoint);
                    break;
                }
                sequences.pop();
                breakpoints.pop();
            }
            sequences.push(sequence);
        }
        Self {
            sequences,
            breakpoints,
        }
    }

    pub fn best(&self, slack: f64) -> &Sequence {
        let place = self.breakpoints.partition_point(|&at| at < slack);
        &self.sequences[place]
    }

    /// The first slack above `slack` at which the winner changes.
    pub fn next_breakpoint(&self, slack: f64) -> Option<f64> {
        let place = self.breakpoints.partition_point(|&at| at <= slack);
        self.breakpoints.get(place).copied()
    }

    pub fn len(&self) -> usize {
        self.sequences.len()
    }
}
