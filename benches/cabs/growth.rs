//! The time of a request on a generated map, and on one with ten times the blocks.

use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use fastrand::Rng;
use jiff::Timestamp;

use crate::serving::grid::{SIDES, write_grid};
use crate::serving::{Service, quantile, verdict};

const CABS: usize = 400;
const REQUESTS: usize = 3_000;
/// Each cab asks about every two minutes.
const BETWEEN_REQUESTS: Duration = Duration::from_millis(300);
const SHARE_WITH_FARES: f64 = 0.2;
const POINTS: usize = 10;

struct Town {
    service: Service,
    /// The middle of a block, and the heading there, as fields of a request.
    places: Vec<String>,
    times_ms: Vec<f64>,
}

impl Town {
    fn start(folder: &Path, side: usize) -> Result<Self> {
        let file = |name: &str| {
            folder
                .join(format!("{side}-{name}"))
                .to_string_lossy()
                .into_owned()
        };
        let junctions = write_grid(file("map.osm").as_ref(), side)?;
        let mut rng = Rng::with_seed(1);
        let mut fares = String::from("lat,lon,heading,probability,id,turnover_s\n");
        let mut places = Vec::new();
        for from in 0..side * (side - 1) {
            for (to, heading) in [(from + 1, 90), (from + side, 0)] {
                let [lat, lon] =
                    [0, 1].map(|axis| junctions[from][axis].midpoint(junctions[to][axis]));
                for heading in [heading, heading + 180] {
                    if to % side != 0 && rng.f64() < SHARE_WITH_FARES {
                        let chance = 0.2 * rng.f64().powi(4);
                        writeln!(
                            fares,
                            "{lat:.6},{lon:.6},{heading},{chance:.5},b{},200",
                            places.len()
                        )?;
                        places.push(format!("lat={lat:.6}&lon={lon:.6}&heading={heading}"));
                    }
                }
            }
        }
        let mut points = String::from("id,lat,lon,probability\n");
        for (id, [lat, lon]) in junctions[side * side / 2..].iter().take(POINTS).enumerate() {
            writeln!(points, "p{id},{lat:.6},{lon:.6},0.1")?;
        }
        fs::write(file("fares.csv"), fares)?;
        fs::write(file("points.csv"), points)?;
        let service = Service::start(&[
            &format!("--streets={}", file("map.osm")),
            &format!("--street-fares={}", file("fares.csv")),
            &format!("--points={}", file("points.csv")),
            "--streets-margin-m=100000",
            "--fill-budget-s=0",
        ])?;
        Ok(Self {
            service,
            places,
            times_ms: Vec::new(),
        })
    }

    fn ask(&mut self, number: usize, at: Timestamp) -> Result<()> {
        let place = &self.places[Rng::with_seed(number as u64).usize(..self.places.len())];
        let path = format!(
            "/recommend?{place}&cab_id={}&at={at}&geometry=true",
            number % CABS
        );
        let started = Instant::now();
        let answer = self.service.get(&path)?;
        self.times_ms.push(started.elapsed().as_secs_f64() * 1e3);
        ensure!(
            answer["route"]
                .as_array()
                .is_some_and(|stops| stops.len() > POINTS),
            "not on blocks"
        );
        Ok(())
    }

    fn figures(&self) -> [f64; 4] {
        let mean_ms = self.times_ms.iter().sum::<f64>() / self.times_ms.len() as f64;
        let [median_ms, p99_ms] = [0.5, 0.99].map(|share| quantile(&self.times_ms, share));
        [self.places.len() as f64, mean_ms, median_ms, p99_ms]
    }
}

/// The two maps take turns, so that a change in the machine's pace falls on both.
pub fn run() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let mut small = Town::start(folder.path(), SIDES[0])?;
    let mut large = Town::start(folder.path(), SIDES[1])?;
    let mut at: Timestamp = "2024-06-03T12:00:00Z".parse()?;
    for number in 0..REQUESTS {
        small.ask(number, at)?;
        large.ask(number, at)?;
        at += BETWEEN_REQUESTS;
    }
    println!("| Generated map | Small | Large | Ratio | At most twice |");
    println!("|---|---|---|---|---|");
    let names = ["Blocks with fares", "Mean, ms", "Median, ms", "p99, ms"];
    for (row, name) in names.into_iter().enumerate() {
        let [small, large] = [&small, &large].map(|town| town.figures()[row]);
        let ratio = large / small;
        let verdict = if row == 0 { "" } else { verdict(ratio <= 2.0) };
        println!("| {name} | {small:.1} | {large:.1} | {ratio:.1} | {verdict} |");
    }
    Ok(())
}
