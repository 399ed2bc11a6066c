//! Runs `wrk` and reads its report.

use std::process::Command;

use anyhow::{Context, Result, ensure};

pub struct Wrk {
    pub per_second: f64,
    pub p99_ms: f64,
}

impl Wrk {
    /// Fails if any request does.
    pub fn run(url: &str, connections: usize, seconds: u64) -> Result<Self> {
        let output = Command::new("wrk")
            .args(["--latency", "--threads=1", "--timeout=30s"])
            .args([
                format!("--connections={connections}"),
                format!("--duration={seconds}s"),
            ])
            .arg(url)
            .output()
            .context("cannot run wrk; is it installed?")?;
        let report = String::from_utf8_lossy(&output.stdout);
        let has_errors = report.contains("Non-2xx") || report.contains("Socket errors");
        ensure!(
            output.status.success() && !has_errors,
            "requests failed:\n{report}"
        );
        let after = |label: &str| {
            let found = report
                .lines()
                .find_map(|line| line.trim().strip_prefix(label));
            found
                .map(str::trim)
                .with_context(|| format!("no {label} in\n{report}"))
        };
        Ok(Self {
            per_second: after("Requests/sec:")?.parse()?,
            p99_ms: milliseconds(after("99%")?).context("wrk gave a time in an unknown unit")?,
        })
    }
}

fn milliseconds(time: &str) -> Option<f64> {
    let units = [("us", 1e-3), ("ms", 1.0), ("s", 1e3)];
    units
        .into_iter()
        .find_map(|(unit, factor)| Some(time.strip_suffix(unit)?.parse::<f64>().ok()? * factor))
}
