//! The engine's benchmarks. Each prints its baseline beside it, and checks its answers.
//!
//! `cargo bench --bench engine -- [growth] [search] [mined] [envelopes] [fleet] [paper]`

mod city;
mod dense;
mod dominance;
mod fleet;
mod growth;
mod mined;
mod paper;
mod search;
#[allow(dead_code, reason = "the other benchmarks use the rest")]
#[path = "../serving/service.rs"]
mod service;

use std::hint::black_box;
use std::time::{Duration, Instant};

type Benchmark = fn() -> anyhow::Result<()>;

const BENCHMARKS: [(&str, Benchmark); 6] = [
    ("growth", growth::run),
    ("search", search::tables),
    ("mined", mined::run),
    ("envelopes", search::envelopes),
    ("fleet", fleet::run),
    ("paper", paper::run),
];

fn main() -> anyhow::Result<()> {
    let chosen: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with('-'))
        .collect();
    let names = BENCHMARKS.map(|(name, _)| name);
    anyhow::ensure!(
        chosen.iter().all(|word| names.contains(&word.as_str())),
        "choose from {names:?}"
    );
    for (name, run) in BENCHMARKS {
        if chosen.is_empty() || chosen.iter().any(|word| word == name) {
            println!("\n## {name}\n");
            run()?;
        }
    }
    Ok(())
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (black_box(work()), start.elapsed().as_secs_f64())
}

/// The results for all inputs, and the mean seconds for one. Quick work is repeated.
fn timed_each<I, T>(inputs: &[I], work: impl Fn(&I) -> T) -> (Vec<T>, f64) {
    let start = Instant::now();
    let mut runs = 0;
    loop {
        let results = black_box(inputs.iter().map(|input| work(black_box(input))).collect());
        runs += inputs.len();
        if start.elapsed() > Duration::from_millis(200) {
            return (results, start.elapsed().as_secs_f64() / runs as f64);
        }
    }
}

fn quantile(values: &mut [f64], share: f64) -> f64 {
    values.sort_by(f64::total_cmp);
    values[((values.len() as f64 * share).ceil() as usize).saturating_sub(1)]
}

fn agree(ours: &[f64], theirs: &[f64]) -> anyhow::Result<()> {
    let differing = ours
        .iter()
        .zip(theirs)
        .find(|(a, b)| (*a - *b).abs() > 1e-3);
    anyhow::ensure!(differing.is_none(), "two methods disagree: {differing:?}");
    Ok(())
}
