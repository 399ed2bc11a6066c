//! Tells an empty taxi where to cruise.
//!
//! [`engine`] is the solver on its own. The rest of the crate is the `hailway` program.

mod api;
mod backtest;
mod cli;
mod config;
mod cruise;
mod data;
mod dispatch;
pub mod engine;
mod formats;
mod geo;
mod gzip;
mod http;
mod legs;
mod machine;
mod memory;
mod mine;
mod records;
mod service;
mod streets;
mod telemetry;

pub use cli::run;
