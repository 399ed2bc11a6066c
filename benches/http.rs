//! The real binary over HTTP: throughput beside `/healthz`, latency during rebuilds, and the time
//! and memory that it takes to become ready.
//!
//! `cargo bench --bench http [-- SECONDS]`, for the length of each run of `wrk`: 5 unless given.

mod serving;

use std::time::Instant;

use anyhow::{Result, anyhow, ensure};

use serving::*;

const CONNECTIONS: usize = 32;
const LIMITS_M: [f64; 5] = [2_000.0, 4_000.0, 6_000.0, 10_000.0, 20_000.0];
const STARTS: usize = 3;

fn main() -> Result<()> {
    let seconds = seconds_or(5)?;
    let table = questions("sf-18h-20")?;
    let plain = |limit| {
        let is_plain =
            |question: &&Question| question.destination.is_none() && question.max_stops.is_none();
        table
            .iter()
            .filter(is_plain)
            .find(|question| question.max_distance_m == limit)
    };
    let chosen: Vec<_> = LIMITS_M.into_iter().filter_map(plain).collect();
    ensure!(chosen.len() == LIMITS_M.len(), "the table lacks a limit");

    let service = Service::start(&[])?;
    throughput(&service, &chosen, seconds)?;
    during_rebuilds(&service, &chosen, seconds)?;
    for question in &table {
        question.check(&service.get(&question.path())?)?;
    }
    drop(service);
    start_up()
}

/// The two routes take turns, so that a change in the machine's pace falls on both.
fn throughput(service: &Service, questions: &[&Question], seconds: u64) -> Result<()> {
    println!("20 points, {CONNECTIONS} connections, {seconds} s for each run\n");
    println!("| Limit, m | Stops | /healthz, req/s | /recommend, req/s | Share | p99, ms |");
    println!("|---|---|---|---|---|---|");
    let mut all_health = 0.0;
    let mut all_routes = 0.0;
    for question in questions {
        let answer = service.get(&question.path())?;
        question.check(&answer)?;
        let health = Wrk::run(&service.url("/healthz"), CONNECTIONS, seconds)?.per_second;
        let Wrk { per_second, p99_ms } =
            Wrk::run(&service.url(&question.path()), CONNECTIONS, seconds)?;
        println!(
            "| {} | {} | {health:.0} | {per_second:.0} | {:.0}% | {p99_ms:.2} |",
            question.max_distance_m,
            answer["route"].as_array().map_or(0, Vec::len),
            100.0 * per_second / health,
        );
        (all_health, all_routes) = (all_health + health, all_routes + per_second);
    }
    let share = 100.0 * all_routes / all_health;
    println!(
        "\nIn all: {share:.0}% of /healthz. Target 70%: {}\n",
        verdict(share >= 70.0)
    );
    Ok(())
}

fn during_rebuilds(service: &Service, questions: &[&Question], seconds: u64) -> Result<()> {
    println!("The same, with one rebuild after another and no failed request\n");
    println!("| Limit, m | Rebuilds | /recommend, req/s | p99, ms |\n|---|---|---|---|");
    let mut worst_ms = 0.0_f64;
    for question in questions {
        let url = service.url(&question.path());
        let load = std::thread::spawn(move || Wrk::run(&url, CONNECTIONS, seconds));
        let mut rebuilds = 0;
        while !load.is_finished() {
            service.rebuild()?;
            question.check(&service.get(&question.path())?)?;
            rebuilds += 1;
        }
        let Wrk { per_second, p99_ms } = load.join().map_err(|_| anyhow!("the load crashed"))??;
        println!(
            "| {} | {rebuilds} | {per_second:.0} | {p99_ms:.2} |",
            question.max_distance_m
        );
        worst_ms = worst_ms.max(p99_ms);
    }
    println!(
        "\nWorst p99: {worst_ms:.2} ms. Target 10 ms: {}\n",
        verdict(worst_ms < 10.0)
    );
    Ok(())
}

fn start_up() -> Result<()> {
    println!(
        "From starting the process to /readyz, at the default limits: the median of {STARTS}\n"
    );
    println!("| Data | Ready, s | Peak MB | Target | |\n|---|---|---|---|---|");
    for (points, target_s) in [(20, 2.0), (100, 1.0), (500, 3.0), (1000, 10.0)] {
        let name = format!("sf-18h-{points}");
        let flags = ["--points", &sample(&name)];
        let service = time_to_ready(&format!("{points} points"), &flags, target_s, 500.0)?;
        for question in questions(&name)?.iter().take(20) {
            question.check(&service.get(&question.path())?)?;
        }
    }
    Ok(())
}

/// Prints a row, and returns the last service that it started.
fn time_to_ready(label: &str, flags: &[&str], target_s: f64, target_mb: f64) -> Result<Service> {
    let mut times = Vec::new();
    let mut peak_mb = 0.0_f64;
    loop {
        let started = Instant::now();
        let service = Service::start(flags)?;
        times.push(started.elapsed().as_secs_f64());
        peak_mb = peak_mb.max(service.megabytes("VmHWM")?);
        if times.len() == STARTS {
            let ready_s = quantile(&times, 0.5);
            let outcome = verdict(ready_s <= target_s && peak_mb <= target_mb);
            println!(
                "| {label} | {ready_s:.2} | {peak_mb:.0} | {target_s} s, {target_mb} MB | {outcome} |"
            );
            return Ok(service);
        }
    }
}
