//! What the benchmarks of the real binary share. They need Linux, and `wrk` on the PATH.

mod answers;
#[allow(dead_code, reason = "only two benchmarks use it")]
pub mod grid;
pub mod service;
mod wrk;

use anyhow::{Context, Result};

pub use answers::{Question, questions};
pub use service::Service;
pub use wrk::Wrk;

pub fn project_file(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

pub fn sample(name: &str) -> String {
    project_file(&format!("config/samples/{name}.csv"))
}

/// The number of seconds given on the command line, if any.
pub fn seconds_or(usual: u64) -> Result<u64> {
    let given = std::env::args()
        .skip(1)
        .find(|argument| !argument.starts_with('-'));
    let seconds = given.map_or(Ok(usual), |text| text.parse());
    let sensible = seconds.ok().filter(|seconds| (1..=3600).contains(seconds));
    sensible.context("the argument is a number of seconds, from 1 to 3600")
}

pub fn verdict(is_met: bool) -> &'static str {
    if is_met { "met" } else { "MISSED" }
}

/// The value that this share of the values does not exceed; NaN if there are none.
pub fn quantile(values: &[f64], share: f64) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    let rank = (share * sorted.len() as f64).ceil() as usize;
    sorted
        .get(rank.saturating_sub(1))
        .copied()
        .unwrap_or(f64::NAN)
}
