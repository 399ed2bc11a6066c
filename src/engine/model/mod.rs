//! The problem, apart from any way of solving it.
//!
//! A `query` checked against a `network` is a `task`, which alone says which routes are legal and
//! what they cost. `cost` has the formulas, `paths` the shortest paths through the matrix, and
//! `closure` what follows from the triangle inequality. `wait_rate` fits a chance to a wait.

pub mod closure;
pub mod cost;
pub mod network;
pub mod paths;
pub mod query;
pub mod task;
#[cfg(test)]
pub mod testing;
pub mod wait_rate;
