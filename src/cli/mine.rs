//! `hailway mine`.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::ensure;
use clap::value_parser;

use super::signals;
use super::traces::{self, TraceFlags};
use crate::engine::MAX_POINTS;
use crate::mine::{self, Day, MineError, MineOptions, Split};
use crate::records::Hours;

#[derive(clap::Args)]
pub struct Flags {
    /// The folder for points.csv and hailway.toml
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Replace files in that folder even if they were written or edited by hand
    #[arg(long)]
    force: bool,
    /// OpenStreetMap extract, .osm.pbf or .osm; the points are then its best blocks
    #[arg(long, value_name = "FILE")]
    streets: Option<PathBuf>,
    /// Measure the probabilities at these ranks: a CSV or GeoJSON of id, lat, lon and name
    #[arg(long, value_name = "FILE", conflicts_with_all = ["count", "zones"])]
    at_points: Option<PathBuf>,
    /// The number of pick-up points [default: 200, 500 with --streets, or all zones]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=MAX_POINTS as i64))]
    count: Option<u16>,
    /// How far from a point its pick-ups and passes count [default: 75, wider for scattered pick-ups]
    #[arg(long, value_name = "X", value_parser = traces::radius_m)]
    radius_m: Option<f64>,
    /// The wait that wait_probability is for
    #[arg(long, value_name = "N", default_value_t = 300, value_parser = value_parser!(u32).range(1..=86_400))]
    wait_s: u32,
    /// Mine only these local hours, such as 18-19 or 22-2
    #[arg(long, value_name = "FROM-TO")]
    hours: Option<Hours>,
    /// Mine each period apart; needs --timezone [default KIND: hourly]
    #[arg(long, value_name = "KIND", num_args = 0..=1, default_missing_value = "hourly")]
    periods: Option<Split>,
    /// The weekend's days, for --periods weekly or bands, and for a later backtest
    #[arg(
        long,
        value_name = "DAYS",
        value_delimiter = ',',
        default_value = "sat,sun",
        ignore_case = true
    )]
    weekend: Vec<Day>,
    #[command(flatten)]
    reading: TraceFlags,
}

pub fn run(flags: Flags) -> anyhow::Result<()> {
    ensure!(
        flags.radius_m.is_none() || flags.streets.is_none() || flags.at_points.is_some(),
        "--radius-m cannot be used with --streets, whose points are blocks, unless --at-points gives them"
    );
    let options = MineOptions {
        out: flags.out,
        force: flags.force,
        count: flags.count.map(usize::from),
        ranks: traces::places(flags.at_points.as_deref())?,
        streets: flags.streets,
        radius_m: flags.radius_m,
        wait_s: flags.wait_s,
        hours: flags.hours,
        split: flags.periods,
        weekend: flags.weekend,
    };
    let mined = mine::mine(
        &flags.reading.into_options(None, flags.hours.is_some())?,
        &options,
        &traces::progress_bar()?,
    );
    if let Err(MineError::AfterWarnings(_, warnings)) = &mined {
        traces::warn(warnings)?;
    }
    let mined = mined?;
    signals::ignore()?;
    let summary = mined.write()?;
    traces::warn(&summary.warnings)?;
    Ok(writeln!(io::stdout(), "{}", summary.lines.join("\n"))?)
}
