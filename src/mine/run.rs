//! Makes each output file, and tells the operator what went into it.

use std::fs;
use std::path::Path;

use super::backdrop::{self, Backdrop};
use super::blocks::{self, MapFile, RankedBlocks};
use super::options::{MineError, MineOptions, Summary};
use super::output::{self, CONFIG_FILE, FARES_FILE, MinedPoint, POINTS_FILE, Pace};
use super::periods::{Period, Week};
use super::source::PointSource;
use crate::engine::MAX_POINTS;
use crate::mine::manifest::Manifest;
use crate::records::matched::MapFileError;
use crate::records::overview::Overview;
use crate::records::stats::trip_stats::Driving;
use crate::records::track::clock::HOURS_A_WEEK;

/// A period with fewer is better served by the points of all hours.
const FEWEST_PERIOD_PICKUPS: u64 = 20;

/// The files and the summary as they grow.
pub struct Run<'a> {
    pub overview: &'a Overview,
    pub options: &'a MineOptions,
    pub week: &'a Week,
    /// The bytes that a map may take.
    pub room: u64,
    pub files: Vec<(String, Vec<u8>)>,
    pub manifest: Manifest,
    pub summary: Summary,
    pace: Option<Pace>,
    /// Those that have points of their own.
    periods: Vec<(&'a Period, Option<Pace>)>,
    bounds: Option<backdrop::Bounds>,
}

impl<'a> Run<'a> {
    pub fn new(
        overview: &'a Overview,
        options: &'a MineOptions,
        week: &'a Week,
        room: u64,
        manifest: Manifest,
    ) -> Self {
        Self {
            overview,
            options,
            week,
            room,
            files: Vec::new(),
            manifest,
            summary: Summary {
                lines: vec![overview.reading.clone()],
                warnings: overview.warnings.clone(),
            },
            pace: None,
            periods: Vec::new(),
            bounds: None,
        }
    }

    pub fn say(&mut self, line: String) {
        self.summary.lines.push(line);
    }

    pub fn warn(&mut self, warning: String) {
        self.summary.warnings.push(warning);
    }

    /// Adds the points of some hours of the week, and measures the trips of the same hours.
    fn add_file(
        &mut self,
        name: String,
        points: &[MinedPoint],
        covers: impl Fn(usize) -> bool,
    ) -> Option<Pace> {
        let (overview, has_passes) = (self.overview, !self.manifest.trips);
        let quarters = overview.quarters.iter();
        let quarters = quarters.filter(|&&time| covers(overview.clock.hour_of_week(time)));
        self.files.push((
            name,
            output::points_csv(points, quarters.count(), has_passes),
        ));
        let mut trips = Driving::default();
        (0..HOURS_A_WEEK)
            .filter(|&hour| covers(hour))
            .for_each(|hour| trips.add(overview.trips[hour]));
        Pace::of(trips)
    }

    pub fn add_blocks(&mut self, blocks: &RankedBlocks) -> Result<(), MineError> {
        self.manifest.streets = true;
        self.files
            .push((FARES_FILE.to_owned(), blocks::fares_csv(blocks)));
        self.add_points(blocks)
    }

    /// Adds those of all hours, and of each period.
    pub fn add_points(&mut self, sites: &dyn PointSource) -> Result<(), MineError> {
        let (options, week) = (self.options, self.week);
        let count = match sites.is_given() {
            true => options.count.unwrap_or(MAX_POINTS),
            false => options.count(),
        };
        let (all_pickups, wait_s) = (self.overview.pickups_in(week.is_mined), options.wait_s);
        let points = sites.points(None, count);
        let found = points.len();
        if found == 0 {
            return Err(MineError::NoPoints(all_pickups, sites.shortfall()));
        }
        if found < count && !sites.is_given() {
            self.warn(format!(
                "the {} support only {found} of the {count} points asked for",
                self.overview.noun
            ));
        }
        let share = 100.0 * pickups_at(&points) as f64 / all_pickups as f64;
        self.say(format!(
            "Found {found} points. {} lie {share:.0}% of the {all_pickups} \
             pick-ups in the hours mined.",
            sites.extent()
        ));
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
            let effect = match self.manifest.trips {
                true => "a passing cab gets no fare there",
                false => "their probabilities leave out that wait",
            };
            let queues = queues.join(", ").replace(char::is_control, " ");
            self.say(format!("Cabs queue for long at {queues}: {effect}."));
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
        self.pace = pace;
        self.add_periods(sites, count);
        Ok(())
    }

    fn add_periods(&mut self, sites: &dyn PointSource, count: usize) {
        let week = self.week;
        let (mut written, mut thin) = (Vec::new(), Vec::new());
        for (index, period) in week.periods.iter().enumerate() {
            let points = sites.points(Some(index), count);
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
        self.periods = written;
    }

    /// Points from a match that is mostly wrong would look right and be worthless.
    pub fn judge_match(
        &mut self,
        summary: String,
        warning: Option<String>,
        is_hopeless: bool,
    ) -> Result<(), MineError> {
        match warning {
            Some(cause) if is_hopeless => {
                return Err(MineError::PoorMatch(format!("{summary}\n{cause}")));
            }
            warning => self.summary.warnings.extend(warning),
        }
        self.say(summary);
        Ok(())
    }

    pub fn add_map(&mut self, source: &Path, file: &MapFile) -> Result<(), MineError> {
        if file.is_copy {
            let bytes = fs::read(source).map_err(|it| MapFileError::unreadable(source, it))?;
            self.files.push((file.path.clone(), bytes));
        } else if Path::new(&file.path).is_absolute() {
            let path = &file.path;
            self.say(format!(
                "The map is too large to copy, so the config names it as {path}."
            ));
        }
        Ok(())
    }

    pub fn add_backdrop(&mut self, backdrop: Option<Backdrop>) -> Result<(), MineError> {
        let Some(backdrop) = backdrop else {
            self.warn("no backdrop: the pick-ups lie on both sides of the date line".to_owned());
            return Ok(());
        };
        let bounds = backdrop.bounds;
        let Some(png) = backdrop.png()? else {
            self.warn(format!(
                "no backdrop: no street was used by {} different cabs",
                backdrop::FEWEST_CABS
            ));
            return Ok(());
        };
        self.files.push((backdrop::FILE_NAME.to_owned(), png));
        self.bounds = Some(bounds);
        Ok(())
    }

    /// `streets` is the map as the config names it.
    pub fn add_config(&mut self, streets: Option<&str>) -> Result<(), MineError> {
        let is_covered = |hour| self.periods.iter().any(|(period, _)| period.covers(hour));
        let config = output::config_toml(
            self.pace,
            [streets, self.manifest.streets.then_some(FARES_FILE)],
            self.manifest.timezone.as_deref(),
            self.bounds,
            &self.periods,
            !(0..HOURS_A_WEEK).all(is_covered),
        )?;
        let heading = format!(
            "# Written by `hailway mine`. wait_probability is for a wait of {} s.",
            self.options.wait_s
        );
        let text = format!("{heading}\n{config}");
        self.files.push((CONFIG_FILE.to_owned(), text.into_bytes()));
        Ok(())
    }
}

fn pickups_at(points: &[MinedPoint]) -> u64 {
    points.iter().map(|point| point.tally.counts.pickups).sum()
}
