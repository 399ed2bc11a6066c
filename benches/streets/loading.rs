//! From the file to a graph that can be asked. Each reading has its own process, to tell its memory.

use std::path::Path;
use std::process::Command;

use anyhow::Result;

use crate::city::{self, City, medians, timed};
use crate::geo::great_circle::Position;
use crate::osrm::{Tools, output};
use crate::serving::{service::megabytes, verdict};

/// The first argument of such a process.
pub const ALONE: &str = "--read-alone";

pub fn run(cities: &[City], osrm: &Tools) -> Result<()> {
    println!("| Map | Edges | Read, s | Peak MB | osrm-extract, s | Its peak MB | 2 s, 200 MB |");
    println!("|---|---|---|---|---|---|---|");
    for city in cities {
        let [seconds, peak_mb, edges] = medians(|| measure(&city.file, city.centre))?;
        let [its_seconds, its_mb] = osrm.extract(city, tempfile::tempdir()?.path())?;
        println!(
            "| {} | {edges} | {seconds:.2} | {peak_mb:.0} | {its_seconds:.1} | {its_mb:.0} | {} |",
            city.name,
            verdict(seconds < 2.0 && peak_mb < 200.0)
        );
    }
    Ok(())
}

/// The seconds, the peak megabytes, and the edges of the graph.
pub fn measure(file: &Path, centre: Position) -> Result<[f64; 3]> {
    let mut command = Command::new(std::env::current_exe()?);
    command.arg(ALONE).arg(file);
    command.args([centre.lat(), centre.lon()].map(|degrees| degrees.to_string()));
    Ok(serde_json::from_str(&output(&mut command)?)?)
}

pub fn alone(file: &str, lat: f64, lon: f64) -> Result<()> {
    let centre = Position::from_lat_lon(lat, lon)?;
    let (seconds, map) = timed(|| city::read(Path::new(file), centre))?;
    let peak_mb = megabytes(std::process::id(), "VmHWM")?;
    println!("[{seconds}, {peak_mb}, {}]", map.topology().edges.len());
    Ok(())
}
