//! The algorithms that find routes.
//!
//! `growth` is BP-Growth, which completes the index of a small network. Otherwise `feasibility`
//! finds any legal route, and `search` finds the best one, pruning with the lower bounds of
//! `bound`. `prepared` holds what they precompute for a network.

pub mod bound;
pub mod feasibility;
pub mod growth;
pub mod prepared;
pub mod search;
