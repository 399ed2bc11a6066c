//! What traces and trips alike say of a fleet as a whole.

use std::collections::BTreeSet;

use jiff::civil::Date;

use super::stats::trip_stats::Driving;
use super::trace_set::TraceSet;
use super::track::clock::{Clock, HOURS_A_WEEK, QUARTER_S};
use crate::geo::plane::{Coordinate, Plane};

pub struct Overview {
    /// "traces" or "trips".
    pub noun: &'static str,
    /// What was read, and how many rows each rule removed.
    pub reading: String,
    pub warnings: Vec<String>,
    pub clock: Clock,
    /// Centred on the pick-ups.
    pub plane: Plane,
    pub has_dates: bool,
    /// The start of each quarter of an hour that was observed, in order.
    pub quarters: Vec<u32>,
    /// The pick-ups, or a sample of them.
    pub places: Vec<Coordinate>,
    /// By hour of the week.
    pub pickups: Vec<usize>,
    /// Whole trips with a passenger, by hour of the week.
    pub trips: Vec<Driving>,
}

impl Overview {
    pub fn of_traces(trace_set: &TraceSet) -> Self {
        let stats = &trace_set.trip_stats;
        Self {
            noun: "traces",
            reading: trace_set.to_string(),
            warnings: trace_set.warnings.clone(),
            clock: trace_set.clock.clone(),
            plane: trace_set.plane,
            has_dates: trace_set.has_dates(),
            quarters: trace_set.quarters().collect(),
            places: stats.all_pickups().map(|it| it.first_occupied).collect(),
            pickups: stats.pickups.iter().map(Vec::len).collect(),
            trips: stats.trips.clone(),
        }
    }

    pub fn pickups_in(&self, is_wanted: [bool; HOURS_A_WEEK]) -> usize {
        let hours = self.pickups.iter().zip(is_wanted);
        hours.filter(|hour| hour.1).map(|hour| hour.0).sum()
    }

    /// The seconds observed in each hour of the week; 0 where it is not wanted.
    pub fn observed_s(&self, is_wanted: [bool; HOURS_A_WEEK]) -> [f64; HOURS_A_WEEK] {
        let mut observed_s = [0.0; HOURS_A_WEEK];
        let hours = self.quarters.iter().map(|&it| self.clock.hour_of_week(it));
        for hour in hours.filter(|&it| is_wanted[it]) {
            observed_s[hour] += f64::from(QUARTER_S);
        }
        observed_s
    }

    /// The local dates of the quarters that `wanted` picks. None where the rows have no dates.
    pub fn days(&self, wanted: impl Fn(u32) -> bool) -> BTreeSet<Date> {
        let quarters = self
            .quarters
            .iter()
            .filter(|&&it| self.has_dates && wanted(it));
        quarters.map(|&it| self.clock.local(it).date()).collect()
    }
}
