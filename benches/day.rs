//! A whole day beside one of its periods: the time to be ready, and the memory once all were asked.
//!
//! `cargo bench --bench day [-- FOLDER...]`, for folders that `hailway mine --periods hourly` wrote:
//! `config/sf-whole-day` unless given.

#[allow(
    dead_code,
    unused_imports,
    reason = "the other benchmarks use the rest"
)]
mod serving;

use std::fs;
use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use tempfile::TempDir;

use serving::{Service, project_file, quantile};

const STARTS: usize = 3;
const CONFIG: &str = "hailway.toml";

fn main() -> Result<()> {
    let mut folders: Vec<_> = std::env::args().skip(1).collect();
    folders.retain(|argument| !argument.starts_with('-'));
    if folders.is_empty() {
        folders.push(project_file("config/sf-whole-day"));
    }
    println!(
        "| Data | One period ready, s | All ready, s | Ratio | Cold request, s | Peak MB | \
         With `wait` too, MB |\n|---|---|---|---|---|---|---|"
    );
    folders
        .iter()
        .try_for_each(|folder| measure(Path::new(folder)))
}

/// The two configs take turns, so that a change in the machine's pace falls on both.
fn measure(folder: &Path) -> Result<()> {
    let mut one_s = Vec::new();
    let mut all_s = Vec::new();
    for _ in 0..STARTS {
        let status = start(folder, &mut all_s)?.get("/status")?;
        start(only_period(folder, &status["period"])?.path(), &mut one_s)?;
    }
    let service = start(folder, &mut Vec::new())?;
    let status = service.get("/status")?;
    let periods = status["periods"].as_array().context("no periods")?;
    let cold_s = ask_all(&service, periods, "")?;
    let peak_mb = service.megabytes("VmHWM")?;
    // The cache is full by now, so a few periods show the most that it will hold.
    let few = &periods[..periods.len().min(4)];
    ask_all(&service, few, "&objective=wait&wait_s=300")?;
    let [one_s, all_s, cold_s] = [one_s, all_s, cold_s].map(|times| quantile(&times, 0.5));
    let counts = periods
        .iter()
        .flat_map(|period| period["point_count"].as_u64());
    println!(
        "| {} periods of {} points, `{}` | {one_s:.2} | {all_s:.2} | {:.1} | {cold_s:.2} | \
         {peak_mb:.0} | {:.0} |",
        periods.len(),
        counts.sum::<u64>() / periods.len() as u64,
        status["distances"].as_str().unwrap_or_default(),
        all_s / one_s,
        service.megabytes("VmHWM")?,
    );
    Ok(())
}

fn start(folder: &Path, times: &mut Vec<f64>) -> Result<Service> {
    let started = Instant::now();
    let service = Service::start(&["--config", &folder.join(CONFIG).to_string_lossy()])?;
    times.push(started.elapsed().as_secs_f64());
    Ok(service)
}

/// The same folder, with a config in which this period is the only one.
fn only_period(folder: &Path, name: &Value) -> Result<TempDir> {
    let name = name.as_str().context("no period is current")?;
    let copy = TempDir::new()?;
    for file in fs::read_dir(folder)? {
        let file = file?;
        if file.file_type()?.is_file() {
            fs::copy(file.path(), copy.path().join(file.file_name()))?;
        }
    }
    let mut config: toml::Table = fs::read_to_string(folder.join(CONFIG))?.parse()?;
    let periods = config
        .get_mut("periods")
        .and_then(|periods| periods.as_array_mut());
    (periods.context("no periods")?).retain(|period| period["name"].as_str() == Some(name));
    config.insert("fallback_period".to_owned(), name.into());
    fs::write(copy.path().join(CONFIG), config.to_string())?;
    Ok(copy)
}

/// Asks each period for a route from its first point, and returns the times taken.
fn ask_all(service: &Service, periods: &[Value], more: &str) -> Result<Vec<f64>> {
    let ask = |period: &Value| {
        let at = period["next_at"].as_str().context("a period never comes")?;
        let points = service.get(&format!("/points?at={at}"))?;
        let place = &points["features"][0]["geometry"]["coordinates"];
        let path = format!("/recommend?lat={}&lon={}&at={at}{more}", place[1], place[0]);
        let started = Instant::now();
        let answer = service.get(&path)?;
        let is_right = answer["period"] == period["name"] && answer["route"][0].is_object();
        ensure!(is_right, "{path}: {answer}");
        Ok(started.elapsed().as_secs_f64())
    };
    periods.iter().map(ask).collect()
}
