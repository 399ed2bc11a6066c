//! The flags and the progress bar that `mine` and `backtest` share.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use jiff::Timestamp;
use jiff::civil::Date;
use jiff::tz::TimeZone;

use crate::formats::files::Files;
use crate::formats::points::{self, Place};
use crate::mine::manifest::RADII_M;
use crate::records::{Clock, Columns, DateOrder, ReadOptions, TripColumns, TripOptions};

#[derive(clap::Args)]
#[command(next_help_heading = "Reading traces")]
pub struct TraceFlags {
    /// Files or folders of GPS fixes or trip records, plain or gzip
    #[arg(required = true, help_heading = None)]
    traces: Vec<PathBuf>,
    /// The columns in order, from cab, date, time, time_utc, lat, lon, point, occupied and _ (skip)
    ///
    /// For trip records, from cab, pickup_date, pickup_time, pickup_lat, pickup_lon, pickup_point, pickup_zone, the
    /// same for dropoff, seconds, distance, polyline, call_type and _
    #[arg(long, value_name = "LIST", value_parser = column_list)]
    columns: Option<ColumnList>,
    /// Where the zones of trip records lie: a GeoJSON, or a CSV of id, lat and lon
    #[arg(long, value_name = "FILE")]
    zones: Option<PathBuf>,
    /// The status that means a passenger is aboard; may be a list [default: 1, true, yes and the like]
    #[arg(
        long,
        value_name = "VALUE",
        value_delimiter = ',',
        allow_negative_numbers = true
    )]
    occupied_value: Vec<String>,
    /// The status that means free for hire; may be a list [default: the opposite of occupied]
    #[arg(
        long,
        value_name = "VALUE",
        value_delimiter = ',',
        allow_negative_numbers = true
    )]
    vacant_value: Vec<String>,
    /// The key of the meter flag, where the status is JSON, as in Traccar's attributes
    #[arg(long, value_name = "KEY")]
    occupied_key: Option<String>,
    /// Times without an offset are in UTC, not in the fleet's zone
    #[arg(long)]
    utc: bool,
    /// How to read a date such as 01/02/2024 [default: as the other dates show]
    #[arg(long, value_name = "ORDER", ignore_case = true)]
    date_order: Option<DateOrder>,
    /// The coordinates are in China's GCJ-02, which lies some hundred metres off WGS 84
    #[arg(long)]
    gcj02: bool,
    /// The fleet's IANA time zone, such as America/Los_Angeles
    #[arg(long, value_name = "ZONE", value_parser = zone)]
    timezone: Option<TimeZone>,
    /// The first local date to use, such as 2008-05-17
    #[arg(long, value_name = "DATE", value_parser = date)]
    from: Option<Date>,
    /// The last local date to use
    #[arg(long, value_name = "DATE", value_parser = date)]
    until: Option<Date>,
}

#[derive(Clone)]
enum ColumnList {
    Fixes(Columns),
    Trips(TripColumns),
}

impl TraceFlags {
    pub fn into_options(
        self,
        default_zone: Option<TimeZone>,
        needs_local_time: bool,
    ) -> anyhow::Result<ReadOptions> {
        let given_zone = self.timezone.or(default_zone);
        let zone = given_zone.clone().unwrap_or(TimeZone::UTC);
        let midnight = |date: Date| zone.to_timestamp(date.into()).map(Timestamp::as_second);
        let start = self.from.map_or(Ok(i64::MIN), midnight).context("--from")?;
        let end = self
            .until
            .map_or(Ok(i64::MAX), |last| midnight(last.tomorrow()?))
            .context("--until")?;
        ensure!(start < end, "--from is later than --until");
        let (columns, trip_columns) = match self.columns {
            Some(ColumnList::Fixes(columns)) => (Some(columns), None),
            Some(ColumnList::Trips(columns)) => (None, Some(columns)),
            None => (None, None),
        };
        Ok(ReadOptions {
            paths: self.traces,
            columns,
            trips: TripOptions {
                columns: trip_columns,
                zones: places(self.zones.as_deref())?,
                ..TripOptions::default()
            },
            fallback_columns: None,
            date_order: self.date_order,
            is_utc: self.utc,
            occupied_key: self.occupied_key,
            occupied_values: self.occupied_value,
            vacant_values: self.vacant_value,
            is_gcj02: self.gcj02,
            clock: Clock(zone),
            zone_is_given: given_zone.is_some(),
            needs_local_time,
            span: start..end,
        })
    }
}

fn column_list(list: &str) -> anyhow::Result<ColumnList> {
    if TripColumns::are_meant(list) {
        Ok(ColumnList::Trips(list.parse()?))
    } else {
        Ok(ColumnList::Fixes(list.parse()?))
    }
}

/// Reads the ranks or zones of a file, if one is given.
pub fn places(path: Option<&Path>) -> anyhow::Result<Vec<Place>> {
    let Some(path) = path else {
        return Ok(Vec::new());
    };
    let mut files = Files::default();
    let places = points::read_places(path, &mut files);
    warn(&files.warnings)?;
    Ok(places?)
}

fn zone(name: &str) -> Result<TimeZone, &'static str> {
    match TimeZone::get(name) {
        Ok(zone) if zone.iana_name().is_some() => Ok(zone),
        _ => Err("not an IANA time zone, such as America/Los_Angeles or UTC"),
    }
}

/// A time of day after the date would be dropped, so it is refused.
fn date(text: &str) -> Result<Date, &'static str> {
    Date::strptime("%Y-%m-%d", text).map_err(|_| "not a date such as 2008-05-17")
}

pub fn radius_m(text: &str) -> Result<f64, &'static str> {
    match text.parse() {
        Ok(metres) if RADII_M.contains(&metres) => Ok(metres),
        _ => Err("not a number of metres from 10 to 5000"),
    }
}

/// The bar is drawn only if standard error is a terminal, and clears itself when dropped.
pub fn progress_bar() -> anyhow::Result<ProgressBar> {
    let style = ProgressStyle::with_template("{msg:9} {wide_bar} {percent:>3}%")?;
    Ok(ProgressBar::new(0)
        .with_style(style)
        .with_finish(ProgressFinish::AndClear))
}

pub fn warn(warnings: &[String]) -> io::Result<()> {
    warnings
        .iter()
        .try_for_each(|warning| writeln!(io::stderr(), "warning: {warning}"))
}
