//! The real binary under long and under excessive load.
//!
//! `cargo bench --bench soak [-- SECONDS]`, for the length of the soak: 300 unless given.

mod serving;

use std::fs;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, ensure};
use serde_json::{Value, json};
use tokio::task::JoinSet;

use serving::*;

/// The data sets that take turns.
const SAMPLES: [&str; 2] = ["sf-18h-100", "sf-18h-200"];
/// The points of the first index, which is large so that it shows if it is never freed.
const FIRST_POINTS: usize = 3000;
const CLIENTS: usize = 4;
const REBUILD_PAUSE: Duration = Duration::from_secs(3);
const PARTS: usize = 5;
/// Long enough for the queue to reach its time limit and stay there.
const OVERLOAD_S: u64 = 15;

fn main() -> Result<()> {
    soak(seconds_or(300)?)?;
    overload()
}

struct Sample {
    name: &'static str,
    version: Value,
    questions: Vec<Question>,
}

fn soak(seconds: u64) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let points = folder.path().join("points.csv");
    fs::write(&points, scattered_points())?;
    let service = Service::start(&["--points", &points.to_string_lossy()])?;
    let first_mb = service.megabytes("VmRSS")?;
    let switch_to = |name| {
        fs::copy(sample(name), &points)?;
        service.rebuild()
    };
    let load = |name| {
        Ok(Sample {
            name,
            version: switch_to(name)?,
            questions: questions(name)?,
        })
    };
    let samples = SAMPLES.map(load).into_iter().collect::<Result<Vec<_>>>()?;

    let replaced_mb = service.megabytes("VmRSS")?;
    // The allocator may keep the tables for later use, but it returns so large a matrix.
    let matrix_mb = (8 * FIRST_POINTS * FIRST_POINTS) as f64 / 1e6;
    println!(
        "{first_mb:.0} MB with a first index of {FIRST_POINTS} points, and {replaced_mb:.0} MB \
         once it is replaced. It is freed: {}\n",
        verdict(replaced_mb < first_mb - matrix_mb / 2.0)
    );

    let end = Instant::now() + Duration::from_secs(seconds);
    let goes_on = || Instant::now() < end;
    let asked = AtomicU64::new(0);
    let checked = AtomicU64::new(0);
    let rebuilds = AtomicU64::new(0);
    let mut memory = Vec::new();
    let plain = std::thread::scope(|scope| {
        let client = || {
            while goes_on() {
                let turn = asked.fetch_add(1, Ordering::Relaxed);
                checked.fetch_add(ask(&service, &samples, turn)?.into(), Ordering::Relaxed);
            }
            Ok(())
        };
        let mut workers: Vec<_> = (0..CLIENTS).map(|_| scope.spawn(client)).collect();
        workers.push(scope.spawn(|| {
            for sample in samples.iter().cycle().take_while(|_| goes_on()) {
                ensure!(
                    switch_to(sample.name)? == sample.version,
                    "the version changed"
                );
                rebuilds.fetch_add(1, Ordering::Relaxed);
                std::thread::sleep(REBUILD_PAUSE);
            }
            Ok(())
        }));
        let url = service.url("/recommend?lat=37.7879&lon=-122.4075&max_distance_m=2000");
        let plain = scope.spawn(move || Wrk::run(&url, 2, seconds));
        while goes_on() {
            memory.push(service.megabytes("VmRSS")?);
            std::thread::sleep(Duration::from_millis(100));
        }
        for worker in workers {
            worker.join().map_err(|_| anyhow!("a client crashed"))??;
        }
        plain.join().map_err(|_| anyhow!("the load crashed"))?
    })?;

    println!(
        "Soak of {seconds} s, with no failed request: {rebuilds:?} rebuilds between {SAMPLES:?}; \
         {asked:?} mixed requests, {checked:?} of them checked against proven costs; \
         {:.0} plain ones a second from wrk (p99 {:.1} ms)\n",
        plain.per_second, plain.p99_ms,
    );
    ensure!(checked.into_inner() > 0, "no answer was checked");
    report_memory(&memory);
    Ok(())
}

fn scattered_points() -> String {
    let mut random = fastrand::Rng::with_seed(1);
    let rows = (0..FIRST_POINTS).map(|id| {
        let [north, east, chance] = [0.1, 0.1, 0.3].map(|most| most * random.f64());
        format!("{id},{:.5},{:.5},{chance:.3}\n", 37.7 + north, east - 122.5)
    });
    format!("id,lat,lon,probability\n{}", rows.collect::<String>())
}

/// Sends one of the mixed requests, and says whether the cost of its answer was known.
fn ask(service: &Service, samples: &[Sample], turn: u64) -> Result<bool> {
    let mut random = fastrand::Rng::with_seed(turn);
    let sample = random.choice(samples).context("no samples")?;
    // The other data set may be serving, so only ids that both have are used.
    let in_both = |id: &String| id[1..].parse().is_ok_and(|number: u32| number <= 100);
    let usable = sample
        .questions
        .iter()
        .filter(|question| question.destination.iter().all(in_both));
    let usable: Vec<_> = usable.collect();
    let question = random.choice(&usable).context("no questions")?;
    let cab =
        json!({"id": 0, "lat": 37.78 + random.f64() / 50.0, "lon": -122.42 + random.f64() / 50.0});
    let with = |name: &str, value: Value| {
        let mut cab = cab.clone();
        cab[name] = value;
        cab
    };
    let place = format!("/recommend?lat={}&lon={}", cab["lat"], cab["lon"]);
    let other = |path: String| service.get(&path).map(|_| false);
    let answer = match turn % 20 {
        0 => {
            let cabs: Vec<_> = (0..10).map(|id| with("id", json!(id))).collect();
            let fleet = service.post("/recommend/fleet", Some(&json!({"cabs": cabs})))?;
            ensure!(
                (0..10).all(|cab| fleet["cabs"][cab]["route"].is_array()),
                "{fleet}"
            );
            return Ok(false);
        }
        1 => return other(format!("{place}&alternatives=3&format=geojson")),
        2 => {
            return other(format!(
                "{place}&objective=time&max_time_s=900&exclude=h1,h2"
            ));
        }
        3 => return other("/points".to_owned()),
        4 => return other("/status".to_owned()),
        5..12 => service.post("/recommend", Some(&json!(question))),
        _ => service.get(&question.path()),
    };
    let answer = match answer {
        // A question from one table may have no route on the other's points.
        Err(error) if error.to_string().contains("\"no_route\"") => return Ok(false),
        answer => answer?,
    };
    let is_known = sample.version == answer["index_version"];
    is_known.then(|| question.check(&answer)).transpose()?;
    Ok(is_known)
}

/// The first part is the warm-up. Flat means that the last is within a tenth of the second.
fn report_memory(megabytes: &[f64]) {
    println!("| Fifth of the run | Median MB | Most MB |\n|---|---|---|");
    let mut medians = Vec::new();
    for part in megabytes.chunks(megabytes.len().div_ceil(PARTS).max(1)) {
        let median = quantile(part, 0.5);
        medians.push(median);
        println!(
            "| {} | {median:.1} | {:.1} |",
            medians.len(),
            quantile(part, 1.0)
        );
    }
    if let [_, second, .., last] = medians[..] {
        let growth = 100.0 * (last / second - 1.0);
        println!(
            "\nFrom the second to the last: {growth:+.1}%. Target 10%: {}\n",
            verdict(growth < 10.0)
        );
    }
}

/// Finds how many hard searches the service can answer, then sends twice as many. They go out by
/// the clock: `wrk` waits for each answer, so it slows down when the service does.
fn overload() -> Result<()> {
    let service = Service::start(&["--points", &sample("sf-18h-1000"), "--fill-budget-s", "0"])?;
    let path = "/recommend?lat=37.7879&lon=-122.4075&max_distance_m=20000";
    let expected = service.get(path)?;
    let cores = std::thread::available_parallelism()?.get();
    let capacity = Wrk::run(&service.url(path), 2 * cores, 5)?.per_second;
    ensure!(capacity > 0.0, "no search ended in time");

    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()?;
    let (searches, probes) = runtime.block_on(futures_util::future::try_join(
        at_rate(service.url(path), 2.0 * capacity),
        at_rate(service.url("/healthz"), 20.0),
    ))?;
    for Reply { status, body, .. } in &searches {
        let is_right = (*status == 200 && *body == expected)
            || (*status == 503 && body["code"] == "overloaded");
        ensure!(is_right, "{status}: {body}");
    }
    ensure!(
        probes.iter().all(|probe| probe.status == 200),
        "/healthz failed"
    );
    ensure!(service.get(path)? == expected, "it did not recover");

    println!(
        "Overload: it holds {capacity:.0} hard searches a second, and gets twice that for {OVERLOAD_S} s\n"
    );
    println!("| Request | Status | Count | Median, ms | p99, ms |\n|---|---|---|---|---|");
    for (name, replies, status) in [
        ("/recommend", &searches, 200),
        ("/recommend", &searches, 503),
        ("/healthz", &probes, 200),
    ] {
        let times: Vec<_> = replies
            .iter()
            .filter(|reply| reply.status == status)
            .map(|reply| reply.ms)
            .collect();
        let [median, p99] = [0.5, 0.99].map(|share| quantile(&times, share));
        println!(
            "| {name} | {status} | {} | {median:.1} | {p99:.1} |",
            times.len()
        );
    }
    let sheds = searches.iter().any(|reply| reply.status == 503);
    println!(
        "\nIt sheds with 503 while /healthz answers: {}",
        verdict(sheds)
    );
    Ok(())
}

struct Reply {
    status: u16,
    body: Value,
    ms: f64,
}

async fn at_rate(url: String, per_second: f64) -> Result<Vec<Reply>> {
    let client = service::client().timeout(Duration::from_secs(30)).build()?;
    let mut clock = tokio::time::interval(Duration::from_secs_f64(per_second.recip()));
    let mut requests = JoinSet::new();
    for _ in 0..(per_second * OVERLOAD_S as f64) as u64 {
        let due = clock.tick().await;
        let request = client.get(&url).send();
        requests.spawn(async move {
            let response = request.await?;
            let status = response.status().as_u16();
            let body = response.json().await?;
            Ok(Reply {
                status,
                body,
                ms: due.elapsed().as_secs_f64() * 1e3,
            })
        });
    }
    requests.join_all().await.into_iter().collect()
}
