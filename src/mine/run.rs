//! Makes each output file, and tells the operator what went into it.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use super::backdrop::{self, Backdrop};
use super::error::MineError;
use super::manifest::Manifest;
use super::map_file::MapFile;
use super::options::{MineOptions, Summary};
use super::output::{
    self, BackdropTable, CONFIG_FILE, Config, FARES_FILE, POINTS_FILE, Pace, PeriodTable,
};
use super::periods::{Period, Week};
use super::select::{Estimates, Layout, MinedPoint, Selection, Site};
use super::typical::Street;
use crate::engine::MAX_POINTS;
use crate::formats::Problem;
use crate::formats::points::Place;
use crate::records::evidence::{ASSUMED_WAIT_S, Basis};
use crate::records::overview::Overview;
use crate::records::stats::track_stats::Driving;
use crate::records::track::clock::HOURS_A_WEEK;
use crate::records::trips::TripSet;
use crate::records::{ReadOptions, Records};
use crate::streets::StreetMap;

/// A period with fewer pick-ups is better served by the points of all hours.
const MIN_PERIOD_PICKUPS: u64 = 20;

/// The input of one run, and its files and summary as they grow.
pub struct Run<'a> {
    pub records: &'a Records<'a>,
    pub overview: &'a Overview,
    pub options: &'a MineOptions,
    pub week: &'a Week,
    pub backdrop: Option<Backdrop>,
    pub files: Vec<(String, Vec<u8>)>,
    pub manifest: Manifest,
    pub summary: Summary,
    /// The streets if the points are blocks, and the places of `--at-points` as they fit the map.
    pub map: Option<Arc<StreetMap>>,
    pub given_places: Vec<Place>,
    pub ranks_file: Option<&'static str>,
    pub street: Street,
    pace: Option<Pace>,
    /// The periods that have points of their own.
    periods: Vec<(&'a Period, Option<Pace>)>,
    backdrop_table: Option<BackdropTable>,
}

impl<'a> Run<'a> {
    pub fn new(
        records: &'a Records,
        reading: &ReadOptions,
        options: &'a MineOptions,
        week: &'a Week,
    ) -> Self {
        let overview = records.overview();
        let manifest = Manifest::new(records, reading, options, week);
        let mut run = Self {
            records,
            overview,
            options,
            week,
            backdrop: Backdrop::new(overview),
            files: Vec::new(),
            manifest,
            summary: Summary {
                lines: vec![overview.reading.clone()],
                warnings: overview.warnings.clone(),
            },
            map: None,
            given_places: Vec::new(),
            ranks_file: None,
            street: Street::default(),
            pace: None,
            periods: Vec::new(),
            backdrop_table: None,
        };
        if let Records::Trips(trips) = records {
            run.explain_trips(trips);
        }
        run
    }

    pub fn say(&mut self, line: impl Into<String>) {
        self.summary.lines.push(line.into());
    }

    pub fn warn(&mut self, warning: impl Into<String>) {
        self.summary.warnings.push(warning.into());
    }

    pub fn warn_of_map(&mut self, map: &StreetMap) {
        if let (Some(path), Some(cause)) = (&self.options.streets, &map.warning) {
            self.warn(Problem::in_file(path, cause).to_string());
        }
    }

    fn explain_trips(&mut self, trips: &TripSet) {
        self.say(format!(
            "Trips show no empty driving, so a chance is estimated from the rate of pick-ups, as if \
             each passenger had waited {ASSUMED_WAIT_S} s."
        ));
        self.summary.lines.extend(trips.pace_note.clone());
        if trips.queue_s.is_none() {
            self.say(
                "Without a cab id and drop-offs, a queue cannot be told from a hotspot; consider \
                 deleting the points at airports and stations.",
            );
        }
    }

    pub fn selection(&self, layout: Layout, basis: Basis, sites: Vec<Site>) -> Selection<'a> {
        Selection::new(layout, basis, sites, self.overview, self.week)
    }

    /// Adds the points of all hours, and those of each period.
    pub fn add_points(&mut self, selection: Selection) -> Result<(), MineError> {
        let Self { options, week, .. } = *self;
        let are_given = matches!(selection.layout, Layout::Ranks { .. } | Layout::Zones);
        let count = if are_given {
            options.count.unwrap_or(MAX_POINTS)
        } else {
            options.count()
        };
        let overall = selection.estimates(None);
        let points = selection.points(&overall, count, options.wait_s);
        self.describe_points(&points, &selection)?;
        let found = points.len();
        if found < count && !are_given {
            let noun = if self.records.are_trips() {
                "trips"
            } else {
                "traces"
            };
            self.warn(format!(
                "the {noun} support only {found} of the {count} points asked for"
            ));
        }
        self.pace = self.add_file(POINTS_FILE.to_owned(), &points, |hour| week.is_mined[hour]);
        match self.pace {
            Some(pace) => self.say(format!(
                "Trips show a detour factor of {} at {} km/h.",
                pace.detour_factor, pace.speed_kmh
            )),
            None => self
                .warn("too few trips to measure the detour factor and speed; the defaults apply"),
        }
        let periods = self.add_periods(&selection, count);
        if selection.layout == Layout::Blocks {
            let table = output::fares_csv(&selection, &overall, &periods);
            self.files.push((FARES_FILE.to_owned(), table));
        }
        Ok(())
    }

    /// Fails if there are no points to describe.
    fn describe_points(
        &mut self,
        points: &[MinedPoint],
        selection: &Selection,
    ) -> Result<(), MineError> {
        let mined_hours = (0..HOURS_A_WEEK).filter(|&hour| self.week.is_mined[hour]);
        let all_pickups = mined_hours.map(|hour| self.overview.pickups[hour]).sum();
        if points.is_empty() {
            return Err(MineError::NoPoints(all_pickups, selection.shortfall()));
        }
        let percent = 100.0 * pickups_at(points) as f64 / all_pickups as f64;
        self.say(format!(
            "Found {} points. {} lie {percent:.0}% of the {all_pickups} pick-ups in the hours mined.",
            points.len(),
            selection.extent()
        ));
        let with_waits = points
            .iter()
            .filter(|point| point.wait_probability.is_some());
        self.say(format!(
            "At {} of them, enough cabs waited to give wait_probability for {} s.",
            with_waits.count(),
            self.options.wait_s
        ));
        let queues = points.iter().filter(|point| point.tally.is_queue());
        let queues: Vec<_> = queues.map(|point| point.id.as_str()).collect();
        if !queues.is_empty() {
            let effect = if self.records.are_trips() {
                "a passing cab gets no fare there"
            } else {
                "only wait_probability counts that wait"
            };
            let queues = queues.join(", ").replace(char::is_control, " ");
            self.say(format!("Cabs queue for long at {queues}: {effect}."));
        }
        Ok(())
    }

    /// Returns the periods that got points of their own, each with its estimates.
    fn add_periods(&mut self, selection: &Selection, count: usize) -> Vec<(&'a Period, Estimates)> {
        let mut added = Vec::new();
        let mut thin = Vec::new();
        for (index, period) in self.week.periods.iter().enumerate() {
            let estimates = selection.estimates(Some(index));
            let points = selection.points(&estimates, count, self.options.wait_s);
            // A kind of day that is thin leans on the other, so the two count together.
            let other_kind = self.week.other_kind(index);
            let on_other_days =
                |point: &MinedPoint| Some(point.site.tally(Some(other_kind?)).counts.pickups);
            let borrowed: u64 = points.iter().filter_map(on_other_days).sum();
            if pickups_at(&points) + borrowed < MIN_PERIOD_PICKUPS {
                thin.push(period.name.as_str());
            } else {
                let pace = self.add_file(period.file_name(), &points, |hour| period.covers(hour));
                self.periods.push((period, pace));
                added.push((period, estimates));
            }
        }
        if !thin.is_empty() {
            let thin = thin.join(", ");
            self.warn(format!(
                "too few pick-ups in {thin}; {POINTS_FILE} serves those hours"
            ));
        }
        if !self.periods.is_empty() {
            self.say(format!(
                "Periods with points of their own: {}.",
                self.periods.len()
            ));
        }
        added
    }

    /// Adds the points of some hours of the week, and returns the pace of the trips in those hours.
    fn add_file(
        &mut self,
        name: String,
        points: &[MinedPoint],
        covers: impl Fn(usize) -> bool,
    ) -> Option<Pace> {
        let Overview {
            quarters,
            clock,
            trips,
            ..
        } = self.overview;
        let quarters = quarters
            .iter()
            .filter(|&&time| covers(clock.hour_of_week(time)));
        let has_passes = !self.records.are_trips();
        self.files.push((
            name,
            output::points_csv(points, quarters.count(), has_passes, self.options.wait_s),
        ));
        let mut driving = Driving::default();
        for hour in (0..HOURS_A_WEEK).filter(|&hour| covers(hour)) {
            driving.add(trips[hour]);
        }
        Pace::of(driving)
    }

    pub fn add_map(&mut self, MapFile { path, copy_of }: &MapFile) -> Result<(), MineError> {
        if let Some(original) = copy_of {
            let bytes = fs::read(original).map_err(|error| Problem::unreadable(original, error))?;
            self.files.push((path.clone(), bytes));
        } else if Path::new(path).is_absolute() {
            self.say(format!(
                "The map is too large to copy, so the config names it as {path}."
            ));
        }
        Ok(())
    }

    pub fn add_backdrop(&mut self) -> Result<(), MineError> {
        let Some(backdrop) = self.backdrop.take() else {
            if self.overview.cab_positions.is_some() {
                self.warn("no backdrop: the pick-ups lie on both sides of the date line");
            }
            return Ok(());
        };
        let bounds = backdrop.bounds;
        if let Some(png) = backdrop.png()? {
            let image = backdrop::FILE_NAME;
            self.files.push((image.to_owned(), png));
            self.backdrop_table = Some(BackdropTable { image, bounds });
        } else {
            let cabs = backdrop::MIN_CABS;
            self.warn(format!(
                "no backdrop: no street was used by {cabs} different cabs"
            ));
        }
        Ok(())
    }

    /// Returns the periods that have points of their own.
    pub fn own_periods(&self) -> impl Iterator<Item = &Period> {
        self.periods.iter().map(|&(period, _)| period)
    }

    pub fn needs_fallback_period(&self) -> bool {
        let is_covered = |hour| self.own_periods().any(|period| period.covers(hour));
        !self.periods.is_empty() && !(0..HOURS_A_WEEK).all(is_covered)
    }

    pub fn add_config(&mut self, map_file: Option<&MapFile>) -> Result<(), MineError> {
        let mut config = Config {
            points: POINTS_FILE,
            pace: self.pace,
            typical: self.street.typical(|_| true),
            ranks: self.ranks_file,
            streets: map_file.map(|map| map.path.as_str()),
            street_fares: self.manifest.streets.then_some(FARES_FILE),
            timezone: self.manifest.timezone.as_deref(),
            fallback_period: None,
            backdrop: self.backdrop_table.take(),
            periods: self
                .periods
                .iter()
                .map(|&(period, pace)| {
                    let typical = self.street.typical(|hour| period.covers(hour));
                    PeriodTable::new(period, pace, typical)
                })
                .collect(),
        };
        if self.needs_fallback_period() {
            config.add_fallback_period();
        }
        let text = format!(
            "# Written by `hailway mine`. wait_probability is for a wait of {} s.\n{}",
            self.options.wait_s,
            toml::to_string(&config)?
        );
        self.files.push((CONFIG_FILE.to_owned(), text.into_bytes()));
        Ok(())
    }
}

fn pickups_at(points: &[MinedPoint]) -> u64 {
    points.iter().map(|point| point.tally.counts.pickups).sum()
}
