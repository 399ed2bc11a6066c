//! Map matching: which streets a cab drove between its GPS fixes.
//!
//! It is a hidden Markov model, with a cost for how far each fix lies from its street and one for
//! the driving between fixes. `candidates` finds the streets near a fix. The driving cost is a sum
//! over edges, so `viterbi` takes each step with one A* search over the `network`, and needs no
//! table of shortest paths. The result is a `drive`.

mod candidates;
mod drive;
mod network;
mod viterbi;

pub use drive::{Drive, Observation};
pub use network::MatchingNetwork;
pub use viterbi::Matcher;
