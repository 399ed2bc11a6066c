//! `hailway backtest`.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context, ensure};
use clap::value_parser;
use jiff::tz::TimeZone;
use tokio::runtime::Builder;

use super::replace::replace;
use super::signals;
use super::traces::{self, TraceFlags};
use crate::backtest::{self, Backtest};
use crate::config::Sources;
use crate::data::Dataset;
use crate::formats::points::Place;
use crate::mine::manifest::Manifest;
use crate::records::Hours;

#[derive(clap::Args)]
pub struct Flags {
    /// The config whose points and routes to score
    #[arg(long, value_name = "FILE")]
    config: PathBuf,
    /// Print JSON in place of the tables
    #[arg(long)]
    json: bool,
    /// Also write a page with the tables and their plots
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Test only these local hours, such as 18-19 [default: as mined]
    #[arg(long, value_name = "FROM-TO")]
    hours: Option<Hours>,
    /// How far from a point its pick-ups and passes count [default: as mined]
    #[arg(long, value_name = "X", value_parser = traces::radius_m)]
    radius_m: Option<f64>,
    /// The longest cruise [default: as in a request that gives none]
    #[arg(long, value_name = "X")]
    max_distance_m: Option<f64>,
    /// The number of drop-offs to plan routes from
    #[arg(long, value_name = "N", default_value_t = 2000, value_parser = value_parser!(u32).range(2..))]
    starts: u32,
    #[command(flatten)]
    reading: TraceFlags,
}

pub fn run(flags: Flags) -> anyhow::Result<()> {
    let sources = Sources::new(Some(flags.config.clone()), |_| None);
    // Only loading may wait for the network, so the runtime needs no threads and their stacks.
    let runtime = Builder::new_current_thread().enable_all().build()?;
    let catalog = runtime.block_on(Dataset::load(&sources))?.catalog;
    let mined = flags.config.parent().map_or(Ok(None), Manifest::read)?;
    let planning = &catalog.planning;
    let max_distance_m = flags
        .max_distance_m
        .unwrap_or(planning.default_distance_m());
    let max_m = planning.max_distance_limit_m;
    ensure!(
        (1.0..=max_m).contains(&max_distance_m),
        "--max-distance-m must be from 1 to {max_m}, the config's max_distance_limit_m"
    );
    let mined_zone = || TimeZone::get(mined.as_ref()?.timezone.as_ref()?).ok();
    let zone = catalog
        .schedule
        .as_ref()
        .map(|schedule| schedule.timezone.clone())
        .or_else(mined_zone);
    let hours = flags
        .hours
        .or_else(|| mined.as_ref()?.hours.as_ref()?.parse().ok());
    let mut reading = flags.reading.into_options(zone, hours.is_some())?;
    if let Some(mined) = &mined {
        mined.fill_in(&mut reading);
    }
    if mined
        .as_ref()
        .is_some_and(|mined| mined.zones && mined.zone_centres.is_empty())
    {
        let points = catalog.points.iter().flat_map(|set| set.points.iter());
        let zones = points.map(|point| Place::at(&point.id, point.position));
        reading.trips.fallback_zones = zones.collect();
    }
    let sets = (0..catalog.set_count()).filter_map(|set| catalog.sharing(set).next());
    let test = Backtest {
        sets: sets.cloned().collect(),
        catalog,
        mined,
        hours,
        radius_m: flags.radius_m,
        max_distance_m,
        starts: flags.starts as usize,
    };
    let report = test.run(&reading, &traces::progress_bar()?)?;

    writeln!(io::stderr(), "{}", report.reading)?;
    traces::warn(&report.warnings)?;
    let text = if flags.json {
        serde_json::to_string_pretty(&report)?
    } else {
        report.to_string()
    };
    // Neither output is lost because the other failed.
    let printed = writeln!(io::stdout(), "{text}");
    if let Some(path) = flags.html {
        // A pipe may never be read, so a wait for one stays open to signals.
        if path.is_file() || !path.exists() {
            signals::ignore()?;
        }
        replace(&path, backtest::html(&report).as_bytes())
            .with_context(|| format!("cannot write {}", path.display()))?;
    }
    Ok(printed?)
}
