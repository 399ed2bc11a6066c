//! Map matching: which streets a cab drove between its GPS fixes.
//!
//! The model is a hidden Markov model. The emission cost grows with a fix's distance from a street,
//! and the transition cost with the driving between two fixes. `candidates` finds the streets near
//! a fix. A transition's cost is a sum over edges, so `viterbi` takes each step with one A* search
//! over the `network`, and needs no table of shortest paths. The result is a `drive`.

mod candidates;
mod drive;
mod network;
mod viterbi;

pub use drive::{Drive, Observation};
pub use network::MatchingNetwork;
pub use viterbi::Matcher;
