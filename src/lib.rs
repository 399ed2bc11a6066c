//! Tells an empty taxi where to cruise.
//!
//! [`engine`] is the solver on its own. The rest of the crate is the `hailway` program.

mod cli;
pub mod engine;
mod geo;
mod http;
mod input;
mod roads;
mod service;
mod streets;
mod traces;

pub use cli::run;
