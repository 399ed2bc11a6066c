//! Requests at a steady rate, with thousands of cabs remembered.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread::{scope, sleep};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use jiff::Timestamp;
use serde::Deserialize;
use serde_json::Value;

use crate::redis::{PASSWORD, Redis};
use crate::serving::{Service, quantile};

const CABS: usize = 3_000;
/// The rates for requests with a cab id, and for the exact engine beside them.
const PER_SECOND: usize = 500;
const EXACT_PER_SECOND: usize = 100;
const SECONDS: usize = 20;
const CLIENTS: usize = 32;
/// Early evening in San Francisco.
const START: &str = "2008-06-04T01:10:00Z";

#[derive(Deserialize)]
struct Answer {
    route: Vec<Stop>,
    polyline6: String,
}

#[derive(Deserialize)]
struct Stop {
    id: String,
}

/// The cabs' requests. Half come from a random point, as after a fare, and half from the first stop
/// of the cab's last route. `at` moves on as the requests are due.
struct Fleet<'a> {
    service: &'a Service,
    points: Vec<Value>,
    start: Timestamp,
    has_ids: bool,
    next_stops: Vec<Mutex<Option<String>>>,
}

impl<'a> Fleet<'a> {
    /// Has every cab ask once, if they have ids.
    fn new(service: &'a Service, has_ids: bool) -> Result<Self> {
        let points = service.get(&format!("/points?at={START}"))?["features"].take();
        let fleet = Self {
            service,
            points: serde_json::from_value(points)?,
            start: START.parse()?,
            has_ids,
            next_stops: (0..CABS).map(|_| Mutex::default()).collect(),
        };
        (0..if has_ids { CABS } else { 1 }).try_for_each(|number| fleet.ask(number))?;
        Ok(fleet)
    }

    fn due(&self, number: usize) -> Duration {
        Duration::from_secs_f64(number as f64 / self.per_second() as f64)
    }

    fn per_second(&self) -> usize {
        if self.has_ids {
            PER_SECOND
        } else {
            EXACT_PER_SECOND
        }
    }

    fn ask(&self, number: usize) -> Result<()> {
        let mut rng = fastrand::Rng::with_seed(number as u64);
        let cab = number % CABS;
        let mut next_stop = self.next_stops[cab]
            .lock()
            .ok()
            .context("a client failed")?;
        let place = next_stop.take().filter(|_| rng.bool()).map_or_else(
            || {
                let point = &self.points[rng.usize(..self.points.len())];
                let [lon, lat] = [0, 1].map(|axis| &point["geometry"]["coordinates"][axis]);
                format!(
                    "lat={lat}&lon={lon}&heading={}",
                    point["properties"]["heading"]
                )
            },
            |id| format!("from={id}"),
        );
        let at = self.start + self.due(number);
        let id = if self.has_ids {
            format!("&cab_id={cab}")
        } else {
            String::new()
        };
        let path = format!("/recommend?{place}&at={at}&geometry=true{id}");
        let answer: Answer = self.service.get_as(&path)?;
        ensure!(!answer.polyline6.is_empty(), "no line");
        *next_stop = answer.route.into_iter().next().map(|stop| stop.id);
        Ok(())
    }

    /// Prints one row. Times count from when a request was due, so that a backlog shows.
    fn measure<T>(&self, name: &str, meanwhile: impl FnOnce() -> Result<T>) -> Result<T> {
        let next = AtomicUsize::new(0);
        let failed = AtomicUsize::new(0);
        let started = Instant::now();
        let client = || {
            let numbers = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            let numbers = numbers.take_while(|&number| number < self.per_second() * SECONDS);
            let times_ms = numbers.map(|number| {
                sleep(self.due(number).saturating_sub(started.elapsed()));
                failed.fetch_add(
                    usize::from(self.ask(CABS + number).is_err()),
                    Ordering::Relaxed,
                );
                started
                    .elapsed()
                    .saturating_sub(self.due(number))
                    .as_secs_f64()
                    * 1e3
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
        println!(
            "| {name} | {} | {:.0} | {:.1} | {:.1} | {} | {:.0} |",
            self.service.get("/status")?["cabs"]["remembered"],
            times_ms.len() as f64 / started.elapsed().as_secs_f64(),
            quantile(&times_ms, 0.5),
            quantile(&times_ms, 0.99),
            failed.into_inner(),
            self.service.megabytes("VmHWM")?,
        );
        outcome
    }
}

pub fn run(folder: &str) -> Result<()> {
    let config = format!("{folder}/hailway.toml");
    let flags = ["--config", &config, "--fill-budget-s", "0"];
    let service = Service::start(&flags)?;
    println!("| Requests | Cabs remembered | A second | Median, ms | p99, ms | Failed | Peak MB |");
    println!("|---|---|---|---|---|---|---|");
    Fleet::new(&service, false)?.measure("Without `cab_id`", || Ok(()))?;
    Fleet::new(&service, true)?.measure("With `cab_id`", || Ok(()))?;
    drop(service);

    let redis = Redis::start()?;
    let port = redis.port;
    let store = format!("redis://:{PASSWORD}@127.0.0.1:{port}");
    let service = Service::start(&[&flags[..], &["--store", &store]].concat())?;
    let mut fleet = Fleet::new(&service, true)?;
    fleet.measure("The same, with Redis", || Ok(()))?;
    fleet.start += Duration::from_secs(SECONDS as u64);
    let restart = || {
        let third = Duration::from_secs(SECONDS as u64 / 3);
        sleep(third);
        drop(redis);
        sleep(third);
        Ok(Redis::on(port)?)
    };
    let _redis = fleet.measure("Redis stopped and restarted", restart)?;
    ensure!(
        service.get("/status")?["cabs"]["store"] == "connected",
        "it did not recover"
    );
    Ok(())
}
