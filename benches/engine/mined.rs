//! Search on a folder that was mined on streets. Only the program knows its legs, so this asks a
//! running service, and takes off the time of the same request for a single stop.

use anyhow::{Context, Result};
use serde::Deserialize;

use crate::service::Service;
use crate::{quantile, timed};

/// Where and when a cab came free.
#[derive(Deserialize)]
struct Start {
    lat: f64,
    lon: f64,
    heading: f64,
    /// Seconds since 1970.
    time: i64,
}

impl Start {
    fn hour(&self) -> i64 {
        self.time.div_euclid(3600).rem_euclid(24)
    }
}

struct Answer {
    hour: i64,
    is_proven: bool,
    gap_percent: f64,
    search_ms: f64,
    baseline_ms: f64,
}

fn ask(service: &Service, start: &Start) -> Result<Answer> {
    let Start {
        lat,
        lon,
        heading,
        time,
    } = start;
    let at = jiff::Timestamp::from_second(*time)?;
    let path =
        format!("/recommend?lat={lat}&lon={lon}&heading={heading}&at={at}&max_distance_m=10000");
    let one_stop = format!("{path}&max_stops=1");
    // The first request for a period waits for its tables.
    service.get(&one_stop)?;
    let (_, baseline) = timed(|| service.get(&one_stop));
    let (answer, seconds) = timed(|| service.get(&path));
    let answer = answer?;
    let number = |field| {
        answer[field]
            .as_f64()
            .with_context(|| format!("no {field} in {answer}"))
    };
    Ok(Answer {
        hour: start.hour(),
        is_proven: answer["optimal"] == true,
        gap_percent: 100.0 * (1.0 - number("lower_bound_m")? / number("ptd_m")?),
        search_ms: (seconds - baseline) * 1e3,
        baseline_ms: baseline * 1e3,
    })
}

fn print_row(label: &str, answers: &[Answer]) {
    let count = answers.len();
    let share = |test: fn(&Answer) -> bool| {
        100.0 * answers.iter().filter(|answer| test(answer)).count() as f64 / count as f64
    };
    let at = |value: fn(&Answer) -> f64, share| {
        quantile(&mut answers.iter().map(value).collect::<Vec<_>>(), share)
    };
    println!(
        "| {label} | {count} | {:.1}% | {:.1}% | {:.1}% | {:.1} | {:.0} | {:.1} |",
        share(|answer| answer.is_proven),
        share(|answer| answer.gap_percent <= 1.0),
        at(|answer| answer.gap_percent, 1.0),
        at(|answer| answer.search_ms, 0.5),
        at(|answer| answer.search_ms, 0.9),
        at(|answer| answer.baseline_ms, 0.5),
    );
}

pub fn run() -> Result<()> {
    let (Ok(folder), Ok(starts)) = (std::env::var("MINED"), std::env::var("STARTS")) else {
        println!(
            "Not run: set MINED to a mined folder, and STARTS to a CSV of lat, lon, heading and time."
        );
        return Ok(());
    };
    let mut reader =
        csv::Reader::from_path(&starts).with_context(|| format!("cannot read {starts}"))?;
    let mut starts: Vec<Start> = reader.deserialize().collect::<Result<_, _>>()?;
    starts.sort_by_key(Start::hour);
    let config = format!("{folder}/hailway.toml");
    let service = Service::start(&["--config", &config, "--fill-budget-s", "0"])?;
    let mut answers = Vec::new();
    let mut refusals = Vec::new();
    for start in &starts {
        match ask(&service, start) {
            Ok(answer) => answers.push(answer),
            Err(refusal) => refusals.push(refusal),
        }
    }
    if let Some(first) = refusals.first() {
        println!(
            "{} starts got no route. The first: {first}\n",
            refusals.len()
        );
    }
    anyhow::ensure!(!answers.is_empty(), "no start got a route");
    println!(
        "| Starts | Count | Proven | Within 1% | Worst gap | Median ms | 90% ms | One stop, ms |\n|---|---|---|---|---|---|---|---|"
    );
    for hour in answers.chunk_by(|a, b| a.hour == b.hour) {
        print_row(&format!("{:02}:00 UTC", hour[0].hour), hour);
    }
    print_row("All", &answers);
    Ok(())
}
