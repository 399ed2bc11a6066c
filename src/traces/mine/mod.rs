//! Turns traces into the points, config and backdrop that the service runs on.
//!
//! Points have two `source`s. Without streets, `cluster` finds where pick-ups are densest, and `sites`
//! counts the visits to each such spot. With streets, they are the best `blocks`. Both keep a `tally`
//! for each of the `periods`. `run` turns the points into the files of `output`, and `folder` writes
//! them by way of `staging`.

mod backdrop;
mod blocks;
mod cluster;
mod folder;
mod options;
mod output;
mod periods;
mod run;
mod sites;
mod source;
mod staging;
mod tally;

use indicatif::ProgressBar;

use super::manifest::Manifest;
use super::matched::{BlockMap, MapFileError};
use super::read::ReadOptions;
use super::stats::trip_stats::PickupPlace;
use super::stats::visits::DEFAULT_RADIUS_M;
use super::trace_set::TraceSet;
use super::track::clock::HOURS_A_WEEK;
use backdrop::Backdrop;
use blocks::{CountedBlocks, MapFile, RankedBlocks};
use folder::Folder;
pub use options::{MineError, MineOptions, Summary};
use output::{CONFIG_FILE, FARES_FILE, POINTS_FILE};
pub use periods::{Day, Split};
use periods::{Period, Week};
use run::Run;
use sites::CountedSites;
use source::PointSource;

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

    let trace_set = TraceSet::read(reading, progress)?;
    if options.split == Some(Split::Bands) && !trace_set.has_dates() {
        return Err(MineError::Undated);
    }
    let pickup_place = PickupPlace::detect(&trace_set.trip_stats, &trace_set.plane);
    let backdrop = Backdrop::new(&trace_set.trip_stats, &trace_set.plane);
    let mut run = Run::new(&trace_set, options);
    let add_points = |run: &mut Run, source: &dyn PointSource| {
        let pace = run.add_points(source, &week)?;
        Ok::<_, MineError>((pace, run.add_periods(source, &week)))
    };
    let ((pace, periods), radius_m) = match options.streets.as_ref().zip(map_file.as_ref()) {
        None => {
            let sites =
                CountedSites::find(&trace_set, &week, options, pickup_place, backdrop.as_ref())?;
            (add_points(&mut run, &sites)?, sites.radius_m)
        }
        Some((path, map_file)) => {
            let room = reading.free_memory_bytes.unwrap_or(u64::MAX);
            let streets = BlockMap::read(path, &trace_set, room)?;
            let counted = CountedBlocks::count(
                &trace_set,
                &streets,
                &week,
                options.wait_s,
                pickup_place,
                backdrop.as_ref(),
            )?;
            run.judge_match(counted.quality, &streets.map)?;
            let blocks = RankedBlocks::new(&counted, &trace_set, &week);
            let added = add_points(&mut run, &blocks)?;
            run.files
                .push((FARES_FILE.to_owned(), blocks::fares_csv(&blocks)));
            run.add_map(path, map_file)?;
            (added, DEFAULT_RADIUS_M)
        }
    };
    let bounds = run.add_backdrop(backdrop)?;

    let timezone = reading
        .clock
        .0
        .iana_name()
        .filter(|_| reading.zone_is_given);
    let has_gaps =
        (0..HOURS_A_WEEK).any(|hour| !periods.iter().any(|(period, _)| period.covers(hour)));
    let streets = map_file.as_ref().map(|map| map.path.as_str());
    let config = output::config_toml(pace, streets, timezone, bounds, &periods, has_gaps)?;
    let heading = format!(
        "# Written by `hailway mine`. wait_probability is for a wait of {} s.",
        options.wait_s
    );
    run.files.push((
        CONFIG_FILE.to_owned(),
        format!("{heading}\n{config}").into_bytes(),
    ));
    let manifest = Manifest {
        radius_m,
        wait_s: options.wait_s,
        hours: options.hours.map(|hours| hours.to_string()),
        timezone: timezone.map(str::to_owned),
        columns: reading.columns.as_ref().map(ToString::to_string),
        utc: reading.is_utc,
        occupied_key: reading.occupied_key.clone(),
        occupied_values: reading.occupied_values.clone(),
        vacant_values: reading.vacant_values.clone(),
        gcj02: reading.is_gcj02,
        streets: options.streets.is_some(),
        pickup_place,
        days: trace_set.days(|time| week.is_mined[trace_set.clock.hour_of_week(time)]),
        files: Default::default(),
    };
    run.say(format!(
        "Next: hailway serve --config {}",
        options.out.join(CONFIG_FILE).display()
    ));
    Ok(Mined {
        options,
        names,
        files: run.files,
        manifest,
        summary: run.summary,
    })
}
