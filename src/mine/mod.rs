//! Turns traces or trips into the points, config and backdrop that the service runs on.
//!
//! Points come `from_traces` or `from_trips`, and have several kinds of `source`. Without streets,
//! `cluster` finds where pick-ups are densest, and `sites` counts the visits to each such spot. With
//! streets, they are the best `blocks`. Ranks and zones are `known` beforehand. All keep a `tally` for
//! each of the `periods`. `run` turns the points into the files of `output`, and `folder` writes them
//! by way of `staging`.

mod backdrop;
mod blocks;
mod cluster;
mod folder;
mod from_traces;
mod from_trips;
mod known;
pub mod manifest;
mod options;
mod output;
mod periods;
mod run;
mod sites;
mod source;
mod staging;
mod tally;

use indicatif::ProgressBar;

use crate::formats::points::Place;
use crate::records::Records;
use crate::records::matched::MapFileError;
use crate::records::read::ReadOptions;
use crate::records::stats::trip_stats::PickupPlace;
use crate::records::stats::visits::DEFAULT_RADIUS_M;
use blocks::MapFile;
use folder::Folder;
use manifest::Manifest;
pub use options::{MineError, MineOptions, Summary};
use output::{CONFIG_FILE, FARES_FILE, POINTS_FILE};
pub use periods::{Day, Split};
use periods::{Period, Week};
use run::Run;

/// The files of a run, ready to be written.
pub struct Mined<'a> {
    options: &'a MineOptions,
    /// Every file that a run with these options may write.
    names: Vec<String>,
    files: Vec<(String, Vec<u8>)>,
    manifest: Manifest,
    summary: Summary,
}

impl Mined<'_> {
    pub fn write(self) -> Result<Summary, MineError> {
        let MineOptions { out, force, .. } = self.options;
        Folder::write(out, &self.names, *force, &self.files, self.manifest)?;
        Ok(self.summary)
    }
}

/// Writes nothing.
pub fn mine<'a>(
    reading: &ReadOptions,
    options: &'a MineOptions,
    progress: &ProgressBar,
) -> Result<Mined<'a>, MineError> {
    if options.split.is_some() && !reading.zone_is_given {
        return Err(MineError::NoZone);
    }
    let week = Week::new(options.split, options.hours, &options.weekend);
    let names = [POINTS_FILE, CONFIG_FILE, backdrop::FILE_NAME].map(str::to_owned);
    let map_file = options.streets.as_ref().map(|map| {
        MapFile::for_folder(map, &options.out).map_err(|it| MapFileError::unreadable(map, it))
    });
    let map_file = map_file.transpose()?;
    let street_names = map_file.iter().flat_map(|map| {
        let copy = map.is_copy.then(|| map.path.clone());
        copy.into_iter().chain([FARES_FILE.to_owned()])
    });
    let names: Vec<_> = names
        .into_iter()
        .chain(street_names)
        .chain(week.periods.iter().map(Period::file_name))
        .collect();
    Folder::claim(&options.out, &names, options.force)?;

    let records = Records::read(reading, progress)?;
    let overview = records.overview();
    if options.split == Some(Split::Bands) && !overview.has_dates {
        return Err(MineError::Undated);
    }
    let timezone = reading
        .clock
        .0
        .iana_name()
        .filter(|_| reading.zone_is_given);
    let trip_columns = reading.trips.columns.as_ref().map(ToString::to_string);
    let centre = |it: &Place| (it.id.clone(), (it.position.lat(), it.position.lon()));
    let manifest = Manifest {
        radius_m: DEFAULT_RADIUS_M,
        wait_s: options.wait_s,
        hours: options.hours.map(|hours| hours.to_string()),
        timezone: timezone.map(str::to_owned),
        utc: reading.is_utc,
        occupied_key: reading.occupied_key.clone(),
        columns: trip_columns.or(reading.columns.as_ref().map(ToString::to_string)),
        occupied_values: reading.occupied_values.clone(),
        vacant_values: reading.vacant_values.clone(),
        gcj02: reading.is_gcj02,
        streets: false,
        trips: false,
        zones: false,
        ranks: !options.ranks.is_empty(),
        zone_centres: reading.trips.zones.iter().map(centre).collect(),
        pickup_place: PickupPlace::FirstOccupied,
        days: overview.days(|time| week.is_mined[overview.clock.hour_of_week(time)]),
        files: Default::default(),
    };
    let room = reading.free_memory_bytes.unwrap_or(u64::MAX);
    let mut run = Run::new(overview, options, &week, room, manifest);
    let added = match &records {
        Records::Traces(traces) => from_traces::add_points(&mut run, &traces.0),
        Records::Trips(trips) => from_trips::add_points(&mut run, trips, &reading.trips.zones),
    };
    if let Err(error) = added {
        return Err(MineError::AfterWarnings(error.into(), run.summary.warnings));
    }
    if let Some((path, map_file)) = options.streets.as_ref().zip(map_file.as_ref()) {
        run.add_map(path, map_file)?;
    }
    run.add_config(map_file.as_ref().map(|map| map.path.as_str()))?;
    run.say(format!(
        "Next: hailway serve --config {}",
        options.out.join(CONFIG_FILE).display()
    ));
    Ok(Mined {
        options,
        names,
        files: run.files,
        manifest: run.manifest,
        summary: run.summary,
    })
}
