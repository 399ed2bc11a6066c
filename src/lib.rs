//! Tells an empty taxi where to cruise.
//!
//! [`engine`] is the solver on its own. The rest of the crate is the `hailway` program.

mod backtest;
mod cli;
mod config;
pub mod engine;
mod formats;
mod geo;
mod http;
mod legs;
mod mine;
mod records;
mod service;
mod streets;

pub use cli::run;
