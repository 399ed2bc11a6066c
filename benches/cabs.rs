//! `/recommend` with `cab_id` at a steady rate, beside the same requests without it.
//!
//! `cargo bench --bench cabs -- FOLDER`, where the folder was mined with `--streets`. It needs Linux,
//! and `redis-server` on the PATH.

#[path = "../tests/service/cabs/redis.rs"]
mod redis;
#[allow(dead_code, unused_imports, reason = "other benchmarks use the rest")]
mod serving;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread::{scope, sleep};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use jiff::Timestamp;
use redis::{PASSWORD, Redis};
use serde_json::Value;
use serving::{Service, quantile};

const CABS: usize = 3_000;
const PER_SECOND: usize = 100;
const SECONDS: usize = 20;
const CLIENTS: usize = 32;
/// Early evening in San Francisco.
const START: &str = "2008-06-04T01:10:00Z";

/// The cabs' requests. Each stands at a random point, and `at` moves on as the requests are due.
struct Requests {
    points: Vec<Value>,
    start: Timestamp,
}

impl Requests {
    fn path(&self, number: usize, has_id: bool) -> String {
        let mut rng = fastrand::Rng::with_seed(number as u64);
        let point = &self.points[rng.usize(..self.points.len())];
        let [lon, lat] = [0, 1].map(|axis| &point["geometry"]["coordinates"][axis]);
        let at = self.start + due(number);
        let heading = &point["properties"]["heading"];
        let id = if has_id {
            format!("&cab_id={}", number % CABS)
        } else {
            String::new()
        };
        format!("/recommend?lat={lat}&lon={lon}&heading={heading}&at={at}&geometry=true{id}")
    }
}

fn due(number: usize) -> Duration {
    Duration::from_secs_f64(number as f64 / PER_SECOND as f64)
}

fn main() -> Result<()> {
    let Some(folder) = std::env::args()
        .skip(1)
        .find(|argument| !argument.starts_with('-'))
    else {
        eprintln!("cabs: skipped; give a folder that was mined with --streets");
        return Ok(());
    };
    let config = format!("{folder}/hailway.toml");
    let flags = ["--config", &config, "--fill-budget-s", "0"];
    let service = Service::start(&flags)?;
    let points = service.get(&format!("/points?at={START}"))?["features"].take();
    let requests = Requests {
        points: serde_json::from_value(points)?,
        start: START.parse()?,
    };
    println!("| Requests | Cabs remembered | A second | Median, ms | p99, ms | Failed |");
    println!("|---|---|---|---|---|---|");
    service.get(&requests.path(0, false))?;
    measure("Without `cab_id`", &service, &requests, false, || Ok(()))?;
    fill(&service, &requests)?;
    measure("With `cab_id`", &service, &requests, true, || Ok(()))?;
    drop(service);

    let redis = Redis::start()?;
    let port = redis.port;
    let store = format!("redis://:{PASSWORD}@127.0.0.1:{port}");
    let service = Service::start(&[&flags[..], &["--store", &store]].concat())?;
    fill(&service, &requests)?;
    measure("The same, with Redis", &service, &requests, true, || Ok(()))?;
    let restart = || {
        let third = Duration::from_secs(SECONDS as u64 / 3);
        sleep(third);
        drop(redis);
        sleep(third);
        Ok(Redis::on(port)?)
    };
    let _redis = measure(
        "Redis stopped and restarted",
        &service,
        &requests,
        true,
        restart,
    )?;
    ensure!(
        service.get("/status")?["cabs"]["store"] == "connected",
        "it did not recover"
    );
    Ok(())
}

fn fill(service: &Service, requests: &Requests) -> Result<()> {
    (0..CABS).try_for_each(|cab| service.get(&requests.path(cab, true)).map(drop))
}

/// Prints one row. Times count from when a request was due, so that a backlog shows.
fn measure<T>(
    name: &str,
    service: &Service,
    requests: &Requests,
    has_id: bool,
    meanwhile: impl FnOnce() -> Result<T>,
) -> Result<T> {
    let next = AtomicUsize::new(0);
    let failed = AtomicUsize::new(0);
    let started = Instant::now();
    let client = || {
        let numbers = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        let times_ms = numbers
            .take_while(|&number| number < PER_SECOND * SECONDS)
            .map(|number| {
                sleep(due(number).saturating_sub(started.elapsed()));
                let answer = service.get(&requests.path(CABS + number, has_id));
                failed.fetch_add(usize::from(answer.is_err()), Ordering::Relaxed);
                started.elapsed().saturating_sub(due(number)).as_secs_f64() * 1e3
            });
        times_ms.collect::<Vec<_>>()
    };
    let (outcome, times_ms) = scope(|scope| {
        let clients: Vec<_> = (0..CLIENTS).map(|_| scope.spawn(client)).collect();
        let outcome = meanwhile();
        let times_ms = clients
            .into_iter()
            .flat_map(|client| client.join().unwrap_or_default());
        (outcome, times_ms.collect::<Vec<_>>())
    });
    let rate = times_ms.len() as f64 / started.elapsed().as_secs_f64();
    println!(
        "| {name} | {} | {rate:.0} | {:.1} | {:.1} | {} |",
        service.get("/status")?["cabs"]["remembered"],
        quantile(&times_ms, 0.5),
        quantile(&times_ms, 0.99),
        failed.into_inner(),
    );
    outcome
}
