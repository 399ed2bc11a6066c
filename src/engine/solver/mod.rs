//! The ways of finding routes.
//!
//! `growth` is BP-Growth, which completes the index of a small network. Otherwise `feasibility` finds
//! any legal route and `search` the best one, pruning with a `bound`. `prepared` is what they need
//! of a network.

pub mod bound;
pub mod feasibility;
pub mod growth;
pub mod prepared;
pub mod search;
