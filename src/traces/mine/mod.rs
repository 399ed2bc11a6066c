//! Turns traces into the points, config and backdrop that the service runs on.

mod backdrop;
mod cluster;
mod folder;
mod output;
mod periods;
mod sites;
mod tally;

use std::path::PathBuf;

use indicatif::ProgressBar;

use self::backdrop::Backdrop;
use self::folder::{Folder, FolderError};
use self::output::{CONFIG_FILE, MinedPoint, POINTS_FILE, Pace};
pub use self::periods::{Day, Split};
use self::periods::{Period, Week};
use self::sites::CountedSites;
use super::clock::HOURS_A_WEEK;
use super::fleet::{Fleet, FleetError};
use super::manifest::Manifest;
use super::survey::{Driving, PickupPlace};
use super::{Hours, ReadOptions};

/// A period with fewer is better served by the points of all hours.
const FEWEST_PERIOD_PICKUPS: u64 = 20;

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
    let mut run = Run {
        fleet: &fleet,
        options,
        files: Vec::new(),
        summary: Summary {
            lines: vec![fleet.to_string()],
            warnings: fleet.warnings.clone(),
        },
    };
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

/// The files and the summary as they grow.
struct Run<'a> {
    fleet: &'a Fleet<'a>,
    options: &'a MineOptions,
    files: Vec<(String, Vec<u8>)>,
    summary: Summary,
}

impl Run<'_> {
    fn say(&mut self, line: String) {
        self.summary.lines.push(line);
    }

    fn warn(&mut self, warning: String) {
        self.summary.warnings.push(warning);
    }

    /// Adds the points of some hours of the week, and measures the trips of the same hours.
    fn add_file(
        &mut self,
        name: String,
        points: &[MinedPoint],
        covers: impl Fn(usize) -> bool,
    ) -> Option<Pace> {
        let quarters = self
            .fleet
            .quarters()
            .filter(|&time| covers(self.fleet.clock.hour_of_week(time)))
            .count();
        self.files
            .push((name, output::points_csv(points, quarters)));
        let mut trips = Driving::default();
        (0..HOURS_A_WEEK)
            .filter(|&hour| covers(hour))
            .for_each(|hour| trips.add(self.fleet.survey.trips[hour]));
        Pace::of(trips)
    }

    fn add_points(&mut self, sites: &CountedSites, week: &Week) -> Result<Option<Pace>, MineError> {
        let (count, wait_s, radius_m) = (self.options.count, self.options.wait_s, sites.radius_m);
        let points = sites.overall(count);
        let found = points.len();
        if found == 0 {
            return Err(MineError::NoPoints(sites.all_pickups, radius_m));
        }
        if found < count {
            self.warn(format!(
                "the traces support only {found} of the {count} points asked for"
            ));
        }
        let share = 100.0 * pickups_at(&points) as f64 / sites.all_pickups as f64;
        self.say(format!("Found {found} points. Within {radius_m} m of them lie {share:.0}% of the {} pick-ups in the hours mined.", sites.all_pickups));
        let waits = points
            .iter()
            .filter(|point| point.wait_probability.is_some())
            .count();
        self.say(format!(
            "At {waits} of them, enough cabs waited to give wait_probability for {wait_s} s."
        ));
        let queues: Vec<_> = points
            .iter()
            .filter(|point| point.tally.is_queue())
            .map(MinedPoint::id)
            .collect();
        if !queues.is_empty() {
            self.say(format!(
                "Cabs queue for long at {}: their probabilities leave out that wait.",
                queues.join(", ")
            ));
        }
        let pace = self.add_file(POINTS_FILE.to_owned(), &points, |hour| week.is_mined[hour]);
        match pace {
            Some(Pace {
                detour_factor,
                speed_kmh,
            }) => self.say(format!(
                "Trips show a detour factor of {detour_factor} at {speed_kmh} km/h."
            )),
            None => self.warn(
                "too few trips to measure the detour factor and speed; the defaults apply"
                    .to_owned(),
            ),
        }
        Ok(pace)
    }

    fn add_periods<'w>(
        &mut self,
        sites: &CountedSites,
        week: &'w Week,
    ) -> Vec<(&'w Period, Option<Pace>)> {
        let (mut written, mut thin) = (Vec::new(), Vec::new());
        for (index, period) in week.periods.iter().enumerate() {
            let points = sites.in_period(index, self.options.count);
            if pickups_at(&points) < FEWEST_PERIOD_PICKUPS {
                thin.push(period.name.as_str());
            } else {
                written.push((
                    period,
                    self.add_file(period.file_name(), &points, |hour| period.covers(hour)),
                ));
            }
        }
        if !thin.is_empty() {
            self.warn(format!(
                "too few pick-ups in {}; {POINTS_FILE} serves those hours",
                thin.join(", ")
            ));
        }
        if !written.is_empty() {
            self.say(format!(
                "Periods with points of their own: {}.",
                written.len()
            ));
        }
        written
    }

    fn add_backdrop(
        &mut self,
        backdrop: Option<Backdrop>,
    ) -> Result<Option<backdrop::Bounds>, MineError> {
        let Some(backdrop) = backdrop else {
            self.warn("no backdrop: the pick-ups lie on both sides of the date line".to_owned());
            return Ok(None);
        };
        let bounds = backdrop.bounds;
        let Some(png) = backdrop.png()? else {
            self.warn(format!(
                "no backdrop: no street was used by {} different cabs",
                backdrop::FEWEST_CABS
            ));
            return Ok(None);
        };
        self.files.push((backdrop::FILE_NAME.to_owned(), png));
        Ok(Some(bounds))
    }
}

fn pickups_at(points: &[MinedPoint]) -> u64 {
    points.iter().map(|point| point.tally.counts.pickups).sum()
}
