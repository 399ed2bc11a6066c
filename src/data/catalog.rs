//! The periods with their points, and what they all share: the settings and the schedule.

use std::collections::HashSet;
use std::sync::Arc;

use jiff::{SignedDuration, Timestamp};

use super::calendar::Calendar;
use crate::config::{BackdropImage, Period, Planning, Schedule};
use crate::dispatch::PointSet;
use crate::formats::ranks::Rank;
use crate::streets::StreetMap;

/// A request this near to now is about the present, even across the end of a period.
const PRESENT: SignedDuration = SignedDuration::from_mins(15);

pub struct Catalog {
    pub version: String,
    pub planning: Planning,
    pub periods: Vec<Period>,
    /// The points of each period, with that period's speed.
    pub points: Vec<Arc<PointSet>>,
    /// For each period, the number of its set of points. Periods that differ only in speed have the
    /// same number, and share their planners.
    pub set_of_period: Vec<usize>,
    /// The rows of the table of ranks that have no period.
    pub whole_day_ranks: Vec<Rank>,
    pub schedule: Option<Schedule>,
    pub calendar: Arc<Calendar>,
    pub backdrop: Option<BackdropImage>,
    /// What looks wrong in the files, though they could be read.
    pub warnings: Vec<String>,
}

/// No period covers this local time.
#[derive(Debug)]
pub struct NoPeriod(pub String);

impl Catalog {
    pub fn is_sample(&self) -> bool {
        let mut periods = self.periods.iter();
        periods.all(|period| period.inputs.points.is_none())
    }

    /// All periods share the one map.
    pub fn street_map(&self) -> Option<&Arc<StreetMap>> {
        self.points.first()?.legs.street_map()
    }

    pub fn period_name(&self, period: usize) -> Option<&str> {
        self.periods[period].name.as_deref()
    }

    pub fn set_count(&self) -> usize {
        self.set_of_period.iter().max().map_or(0, |last| last + 1)
    }

    /// The points of each period that has this set.
    pub fn sharing(&self, set: usize) -> impl Iterator<Item = &Arc<PointSet>> {
        let periods = self.points.iter().zip(&self.set_of_period);
        periods.filter_map(move |(points, &own)| (own == set).then_some(points))
    }

    /// Each set with the time at which it is next in use, from the one that covers `now` on.
    pub fn upcoming_sets(&self, now: Timestamp) -> impl Iterator<Item = (usize, Timestamp)> {
        let scheduled = (self.schedule.iter()).flat_map(move |schedule| schedule.upcoming(now));
        let mut seen = HashSet::new();
        scheduled
            .chain(self.schedule.is_none().then_some((0, now)))
            .map(|(period, start)| (self.set_of_period[period], start))
            .filter(move |&(set, _)| seen.insert(set))
            .take(self.set_count())
    }

    /// Whether a request for this time is about other data than the present's.
    pub fn is_preview(&self, at: Option<Timestamp>) -> bool {
        let Some(at) = at else {
            return false;
        };
        let now = Timestamp::now();
        at.duration_since(now).abs() > PRESENT && !self.has_same_data(at, now)
    }

    /// Whether two moments have the same period, closures and events.
    pub fn has_same_data(&self, first: Timestamp, second: Timestamp) -> bool {
        let period_at = |moment| self.schedule.as_ref()?.period_at(moment);
        period_at(first) == period_at(second) && self.calendar.at(first) == self.calendar.at(second)
    }

    /// The catalog of a variant, in which every period has these points.
    pub(super) fn with_only(&self, points: Arc<PointSet>) -> Self {
        Self {
            whole_day_ranks: self.whole_day_ranks.clone(),
            version: self.version.clone(),
            planning: self.planning.clone(),
            periods: self.periods.clone(),
            points: vec![points; self.periods.len()],
            set_of_period: vec![0; self.periods.len()],
            schedule: self.schedule.clone(),
            calendar: Arc::clone(&self.calendar),
            backdrop: None,
            warnings: Vec::new(),
        }
    }

    /// The period that covers `at`, or now.
    pub fn period_at(&self, at: Option<Timestamp>) -> Result<usize, NoPeriod> {
        let Some(schedule) = &self.schedule else {
            return Ok(0);
        };
        let moment = at.unwrap_or_else(Timestamp::now);
        schedule.period_at(moment).ok_or_else(|| {
            let local = moment.to_zoned_datetime(schedule.timezone.clone());
            NoPeriod(local.strftime("%A %H:%M in %Q").to_string())
        })
    }
}
