//! What all periods share: the settings, the schedule and the version.

use std::collections::HashSet;

use jiff::Timestamp;

use crate::config::{BackdropImage, Period, Planning, Schedule};
use crate::legs::osrm::Osrm;
use crate::service::request::error::RequestError;

pub struct Catalog {
    pub version: String,
    pub planning: Planning,
    pub periods: Vec<Period>,
    /// For each period, its place among the areas. Those that differ only in speed share one.
    pub area_of_period: Vec<usize>,
    /// The ids of the points of all periods.
    pub point_ids: HashSet<String>,
    pub schedule: Option<Schedule>,
    pub backdrop: Option<BackdropImage>,
    pub osrm: Option<Osrm>,
    /// What looks wrong in the files, though they could be read.
    pub warnings: Vec<String>,
}

impl Catalog {
    pub fn is_sample(&self) -> bool {
        self.periods.iter().all(|it| it.inputs.points.is_none())
    }

    /// Each area with the time at which it is next in use, from the one that covers `now` on.
    pub fn upcoming_areas(&self, now: Timestamp) -> impl Iterator<Item = (usize, Timestamp)> {
        let periods = self.schedule.iter().flat_map(move |it| it.upcoming(now));
        let periods = periods.chain(self.schedule.is_none().then_some((0, now)));
        let count = self.area_of_period.iter().max().map_or(0, |last| last + 1);
        let mut seen = HashSet::new();
        periods
            .map(|(period, start)| (self.area_of_period[period], start))
            .filter(move |&(area, _)| seen.insert(area))
            .take(count)
    }

    /// The period that covers `at`, or now.
    pub fn period_at(&self, at: Option<Timestamp>) -> Result<usize, RequestError> {
        let Some(schedule) = &self.schedule else {
            return Ok(0);
        };
        let moment = at.unwrap_or_else(Timestamp::now);
        schedule.period_at(moment).ok_or_else(|| {
            let local = moment.to_zoned_datetime(schedule.timezone.clone());
            RequestError::NoPeriod(local.strftime("%A %H:%M in %Q").to_string())
        })
    }
}
