//! The street graph beside a real OSRM on the same maps.
//!
//! `cargo bench --bench streets -- ROADS OSRM [loading] [matrix] [requests] [growth] [large] [matching]`
//!
//! `ROADS` is a folder with `sf-city.osm.pbf` and `porto.osm.pbf`, and `OSRM` is where
//! `.ci/osrm/install.sh` has put it. With no part named, all of them run. `matching` also needs
//! `TRACES` in the environment: a folder of Cabspotting files. `large` needs neither folder.

// The street graph is private to the library, so its source is compiled in here.
#[allow(unused)]
#[path = "../../src/engine/progress.rs"]
mod engine;
#[allow(unused)]
#[path = "../../src/geo/mod.rs"]
mod geo;
#[path = "../../src/gzip.rs"]
mod gzip;
#[allow(unused)]
#[path = "../../src/machine.rs"]
mod machine;
#[allow(unused)]
#[path = "../../src/memory.rs"]
mod memory;
#[allow(clippy::duplicate_mod, reason = "the tests of the graph have it too")]
#[path = "../../src/streets/tests/simulated_drives.rs"]
mod simulated_drives;
#[allow(unused)]
#[path = "../../src/streets/mod.rs"]
mod streets;

mod city;
mod growth;
mod large;
mod loading;
mod matching;
mod matrix;
mod osrm;
mod requests;
#[allow(unused)]
#[path = "../serving/mod.rs"]
mod serving;

use std::path::Path;

use anyhow::{Result, bail, ensure};

const PARTS: [&str; 6] = [
    "loading", "matrix", "requests", "growth", "large", "matching",
];

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args().filter(|word| word != "--bench").collect();
    let arguments: Vec<_> = arguments.iter().map(String::as_str).collect();
    let (roads, osrm, parts) = match &arguments[1..] {
        [loading::ALONE, map, lat, lon] => return loading::alone(map, lat.parse()?, lon.parse()?),
        ["large"] => return large::run(),
        [roads, osrm, parts @ ..] => (Path::new(roads), osrm::Tools::new(osrm)?, parts),
        _ => bail!("give the folder of the maps and that of OSRM; see docs/performance.md"),
    };
    ensure!(
        parts.iter().all(|part| PARTS.contains(part)),
        "the parts are {PARTS:?}"
    );
    let cities = city::both(roads)?;
    for &part in if parts.is_empty() { &PARTS } else { parts } {
        match part {
            "loading" => loading::run(&cities, &osrm)?,
            "matrix" => matrix::run(&cities, &osrm)?,
            "requests" => requests::run(&cities[0], &osrm)?,
            "matching" => match std::env::var_os("TRACES") {
                Some(traces) => matching::run(&cities[0], &osrm, traces.as_ref())?,
                None => eprintln!("matching: skipped; give a folder of traces in TRACES"),
            },
            "large" => large::run()?,
            _ => growth::run()?,
        }
        println!();
    }
    Ok(())
}
