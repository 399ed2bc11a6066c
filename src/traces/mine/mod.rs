//! Turns traces into the points, config and backdrop that the service runs on.

mod backdrop;
mod cluster;
mod folder;
mod output;
mod periods;
mod run;
mod sites;
mod tally;

use std::path::PathBuf;

use indicatif::ProgressBar;

use self::backdrop::Backdrop;
use self::folder::{Folder, FolderError};
use self::output::{CONFIG_FILE, POINTS_FILE};
pub use self::periods::{Day, Split};
use self::periods::{Period, Week};
use self::run::Run;
use self::sites::CountedSites;
use super::clock::HOURS_A_WEEK;
use super::fleet::{Fleet, FleetError};
use super::manifest::Manifest;
use super::survey::PickupPlace;
use super::{Hours, ReadOptions};

pub struct MineOptions {
    pub out: PathBuf,
    pub force: bool,
    pub count: usize,
    /// `None` to suit it to the traces.
    pub radius_m: Option<f64>,
    pub wait_s: u32,
    pub hours: Option<Hours>,
    pub split: Option<Split>,
    pub weekend: Vec<Day>,
}

#[derive(Debug, thiserror::Error)]
pub enum MineError {
    #[error(transparent)]
    Fleet(#[from] FleetError),
    #[error(transparent)]
    Folder(#[from] FolderError),
    #[error(
        "--periods bands needs dates, and the traces hold times of day alone; use --periods hourly"
    )]
    Undated,
    #[error(
        "the service picks a period by the fleet's local time, so --periods needs its zone, \
         such as --timezone America/Los_Angeles"
    )]
    NoZone,
    #[error(
        "of the {0} pick-ups in the hours mined, no {least} lie within {1} m of one spot; \
         mine more traces or hours, or give a larger --radius-m",
        least = cluster::FEWEST_PICKUPS
    )]
    NoPoints(usize, f64),
    #[error("cannot draw the backdrop: {0}")]
    Backdrop(#[from] png::EncodingError),
    #[error("cannot write the config: {0}")]
    Config(#[from] toml::ser::Error),
}

/// What to tell the operator.
pub struct Summary {
    pub lines: Vec<String>,
    pub warnings: Vec<String>,
}

pub fn mine(
    reading: &ReadOptions,
    options: &MineOptions,
    progress: &ProgressBar,
) -> Result<Summary, MineError> {
    if options.split.is_some() && !reading.zone_is_given {
        return Err(MineError::NoZone);
    }
    let week = Week::new(options.split, options.hours, &options.weekend);
    let names = [POINTS_FILE, CONFIG_FILE, backdrop::FILE_NAME].map(str::to_owned);
    let names: Vec<_> = names
        .into_iter()
        .chain(week.periods.iter().map(Period::file_name))
        .collect();
    Folder::claim(&options.out, &names, options.force)?;

    let fleet = Fleet::read(reading, progress)?;
    if options.split == Some(Split::Bands) && !fleet.has_dates() {
        return Err(MineError::Undated);
    }
    let pickup_place = PickupPlace::detect(&fleet.survey, &fleet.plane);
    let backdrop = Backdrop::new(&fleet.survey, &fleet.plane);
    let sites = CountedSites::find(&fleet, &week, options, pickup_place, backdrop.as_ref())?;
    let mut run = Run::new(&fleet, options);
    let pace = run.add_points(&sites, &week)?;
    let periods = run.add_periods(&sites, &week);
    let bounds = run.add_backdrop(backdrop)?;

    let timezone = reading
        .clock
        .0
        .iana_name()
        .filter(|_| reading.zone_is_given);
    let has_gaps =
        (0..HOURS_A_WEEK).any(|hour| !periods.iter().any(|(period, _)| period.covers(hour)));
    let config = output::config_toml(pace, timezone, bounds, &periods, has_gaps)?;
    let heading = format!(
        "# Written by `hailway mine`. wait_probability is for a wait of {} s.",
        options.wait_s
    );
    // Last, so that a service that reads it finds every file that it names.
    run.files.push((
        CONFIG_FILE.to_owned(),
        format!("{heading}\n{config}").into_bytes(),
    ));
    let manifest = Manifest {
        radius_m: sites.radius_m,
        wait_s: options.wait_s,
        hours: options.hours.map(|hours| hours.to_string()),
        timezone: timezone.map(str::to_owned),
        columns: reading.columns.as_ref().map(ToString::to_string),
        occupied_values: reading.occupied_values.clone(),
        vacant_values: reading.vacant_values.clone(),
        pickup_place,
        days: fleet.days(|time| week.is_mined[fleet.clock.hour_of_week(time)]),
        files: Default::default(),
    };
    // Claimed again: mining takes long enough for someone to have edited a file meanwhile.
    Folder::claim(&options.out, &names, options.force)?.write(&run.files, manifest)?;
    run.say(format!(
        "Next: hailway serve --config {}",
        options.out.join(CONFIG_FILE).display()
    ));
    Ok(run.summary)
}
