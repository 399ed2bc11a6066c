//! Full BP-Growth against a plain dense table, and the index against the paper's scan.

use hailway::engine::Builder;

use crate::city::{City, MAX_LIMIT_M, looked_up};
use crate::dense::{self, DenseTable};
use crate::{agree, timed, timed_each};

/// The process's peak resident memory so far, where the system tells it.
fn peak_memory() -> String {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
    let kibibytes = line.and_then(|line| line.split_whitespace().next()?.parse::<f64>().ok());
    kibibytes.map_or("unknown".into(), |size| {
        format!("{:.2} GB", size * 1024.0 / 1e9)
    })
}

pub fn run() -> anyhow::Result<()> {
    let city = City::sample("sf-18h-25")?;
    let (planner, grown) = timed(|| city.planner(Builder::BpGrowth, MAX_LIMIT_M));
    let planner = planner?;
    println!(
        "BP-Growth, both prunings and envelopes: {grown:.1} s, peak {}",
        peak_memory()
    );
    let (table, plain) = timed(|| DenseTable::new(&city));
    println!(
        "Dense table, incremental pruning only: {plain:.1} s, peak {}",
        peak_memory()
    );
    println!(
        "Speed-up: {:.1}x on {} threads",
        plain / grown,
        rayon::current_num_threads()
    );

    let candidates = table.batch_pruned(None);
    let report = planner.report();
    anyhow::ensure!(
        report.after_batch_pruning == Some(candidates.len() as u64),
        "batch pruning kept {} against {report:?}",
        candidates.len()
    );
    let queries = city.queries(1000, [1000.0, MAX_LIMIT_M]);
    let (scanned, scan) = timed_each(&queries, |query| {
        dense::scan(&city, query, candidates.iter().copied())
    });
    let (found, lookup) = timed_each(&queries, |query| looked_up(&planner, query));
    agree(&found, &scanned)?;
    println!(
        "IBPS scan of {} candidates: {:.2} µs",
        candidates.len(),
        scan * 1e6
    );
    println!(
        "Index lookup among {} on envelopes: {:.2} µs",
        report.on_envelopes,
        lookup * 1e6
    );
    println!("Speed-up: {:.1}x", scan / lookup);
    Ok(())
}
