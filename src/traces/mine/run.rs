//! Makes each output file, and tells the operator what went into it.

use std::fs;
use std::path::Path;

use super::backdrop::{self, Backdrop};
use super::blocks::MapFile;
use super::options::{MineError, MineOptions, Summary};
use super::output::{self, MinedPoint, POINTS_FILE, Pace};
use super::periods::{Period, Week};
use super::source::PointSource;
use crate::streets::StreetMap;
use crate::traces::matched::{MapFileError, MatchQuality};
use crate::traces::stats::trip_stats::Driving;
use crate::traces::trace_set::TraceSet;
use crate::traces::track::clock::HOURS_A_WEEK;

/// A period with fewer is better served by the points of all hours.
const FEWEST_PERIOD_PICKUPS: u64 = 20;

/// The files and the summary as they grow.
pub struct Run<'a> {
    trace_set: &'a TraceSet<'a>,
    options: &'a MineOptions,
    pub files: Vec<(String, Vec<u8>)>,
    pub summary: Summary,
}

impl<'a> Run<'a> {
    pub fn new(trace_set: &'a TraceSet<'a>, options: &'a MineOptions) -> Self {
        Self {
            trace_set,
            options,
            files: Vec::new(),
            summary: Summary {
                lines: vec![trace_set.to_string()],
                warnings: trace_set.warnings.clone(),
            },
        }
    }

    pub fn say(&mut self, line: String) {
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
            .trace_set
            .quarters()
            .filter(|&time| covers(self.trace_set.clock.hour_of_week(time)))
            .count();
        self.files
            .push((name, output::points_csv(points, quarters)));
        let mut trips = Driving::default();
        (0..HOURS_A_WEEK)
            .filter(|&hour| covers(hour))
            .for_each(|hour| trips.add(self.trace_set.trip_stats.trips[hour]));
        Pace::of(trips)
    }

    pub fn add_points(
        &mut self,
        sites: &dyn PointSource,
        week: &Week,
    ) -> Result<Option<Pace>, MineError> {
        let (count, wait_s) = (self.options.count, self.options.wait_s);
        let all_pickups = self.trace_set.pickups_in(week.is_mined).count();
        let points = sites.overall(count);
        let found = points.len();
        if found == 0 {
            return Err(MineError::NoPoints(all_pickups, sites.shortfall()));
        }
        if found < count {
            self.warn(format!(
                "the traces support only {found} of the {count} points asked for"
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

    pub fn add_periods<'w>(
        &mut self,
        sites: &dyn PointSource,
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

    /// Points from a match that is mostly wrong would look right and be worthless.
    pub fn judge_match(&mut self, quality: MatchQuality, map: &StreetMap) -> Result<(), MineError> {
        match quality.warning(self.trace_set, map) {
            Some(cause) if quality.is_hopeless() => {
                return Err(MineError::PoorMatch(format!(
                    "{}\n{cause}",
                    quality.summary()
                )));
            }
            warning => self.summary.warnings.extend(warning),
        }
        self.say(quality.summary());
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

    pub fn add_backdrop(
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
