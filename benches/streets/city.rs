//! The real maps, and what all parts do with a map.

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Result, ensure};

use crate::geo::great_circle::Position;
use crate::memory::MemoryBudget;
use crate::serving::quantile;
use crate::streets::{Region, StreetMap};

/// Around the centre. It takes in the whole of each map.
const MARGIN_M: f64 = 50_000.0;
const RUNS: usize = 5;

pub struct City {
    pub name: &'static str,
    pub file: PathBuf,
    pub centre: Position,
    /// The name of its sample of 1,000 points, if it has one.
    pub sample: Option<&'static str>,
}

/// San Francisco comes first.
pub fn both(roads: &Path) -> Result<[City; 2]> {
    let city = |name, lat, lon, sample| {
        let file = roads.join(format!("{name}.osm.pbf"));
        ensure!(file.is_file(), "there is no {}", file.display());
        Ok(City {
            name,
            file,
            centre: Position::from_lat_lon(lat, lon)?,
            sample,
        })
    };
    Ok([
        city("sf-city", 37.77, -122.42, Some("sf-18h-1000"))?,
        city("porto", 41.16, -8.62, None)?,
    ])
}

pub fn read(file: &Path, centre: Position) -> Result<StreetMap> {
    let region = Region::around(&[centre.into()], MARGIN_M);
    Ok(StreetMap::read(
        file,
        &region,
        MemoryBudget { bytes: u64::MAX },
    )?)
}

pub fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<(f64, T)> {
    let started = Instant::now();
    let result = work()?;
    Ok((started.elapsed().as_secs_f64(), result))
}

/// The median of each figure over several runs. What is compared takes turns within a run, so that
/// a change in the machine's pace falls on both.
pub fn medians<const N: usize>(mut run: impl FnMut() -> Result<[f64; N]>) -> Result<[f64; N]> {
    let runs = (0..RUNS).map(|_| run()).collect::<Result<Vec<_>>>()?;
    let column = |index: usize| runs.iter().map(|run| run[index]).collect::<Vec<_>>();
    Ok(std::array::from_fn(|index| quantile(&column(index), 0.5)))
}
