//! Tells an empty taxi where to cruise.
//!
//! [`engine`] is the solver on its own. The rest of the crate is the `hailway` program.

pub mod engine;
mod input;
mod roads;
