//! Scores a config's points and routes on other days' traces.

mod calibration;
mod drivers;
mod html;
mod observe;
mod plot;
mod report;
mod rules;
mod strategies;

use indicatif::ProgressBar;
use jiff::civil::Date;

pub use self::html::html;
use self::observe::Observed;
pub use self::report::Report;
use super::fleet::{Fleet, FleetError};
use super::survey::PickupPlace;
use super::{Clock, DEFAULT_RADIUS_M, Hours, Manifest, ReadOptions};
use crate::engine::{BuildError, CostMatrix, NetworkError, PlanError};
use crate::input::Point;
use crate::input::config::Schedule;
use crate::roads::estimate::Estimate;

/// Half of a 95% interval, in standard errors.
const Z_95: f64 = 1.96;
/// Below this many passes, a point's later probability is mostly the prior.
const FEW_PASSES: u64 = 20;

/// One set of points under test, with the legs that the service would use.
pub struct PointSet {
    pub points: Vec<Point>,
    pub distances: Option<CostMatrix>,
    pub estimate: Estimate,
}

pub struct Backtest {
    pub sets: Vec<PointSet>,
    pub schedule: Option<Schedule>,
    pub set_of_period: Vec<usize>,
    /// `None` for a config that `mine` did not write.
    pub mined: Option<Manifest>,
    pub hours: Option<Hours>,
    /// Defaults to what was mined.
    pub radius_m: Option<f64>,
    pub max_distance_m: f64,
    pub search_steps: u64,
    pub starts: usize,
}

#[derive(Debug, thiserror::Error)]
pub enum BacktestError {
    #[error(transparent)]
    Fleet(#[from] FleetError),
    #[error("the traces hold no drop-off in the hours under test")]
    NoDropoffs,
    #[error(
        "in the hours under test, no empty cab passes any of the config's points; are the traces from the same city?"
    )]
    NoPasses,
    #[error(transparent)]
    Network(#[from] NetworkError),
    #[error(transparent)]
    Build(#[from] BuildError),
    #[error(transparent)]
    Plan(#[from] PlanError),
}

impl Backtest {
    pub fn run(
        self,
        reading: &ReadOptions,
        progress: &ProgressBar,
    ) -> Result<Report, BacktestError> {
        let mined = self.mined.as_ref();
        let radius_m = self
            .radius_m
            .or(mined.map(|mined| mined.radius_m))
            .unwrap_or(DEFAULT_RADIUS_M);
        let fleet = Fleet::read(reading, progress)?;
        let pickup_place = mined.map_or_else(
            || PickupPlace::detect(&fleet.survey, &fleet.plane),
            |mined| mined.pickup_place,
        );
        let observed =
            Observed::gather(&self, &fleet, radius_m, pickup_place).map_err(FleetError::from)?;
        let passes = || observed.counts.iter().flatten().map(|counts| counts.passes);
        if observed.dropoffs.is_empty() {
            return Err(BacktestError::NoDropoffs);
        }
        if passes().all(|passes| passes == 0) {
            return Err(BacktestError::NoPasses);
        }

        let days = fleet.days(|time| self.set_at(time, &fleet.clock).is_some());
        let was_mined = |day: &&Date| mined.is_some_and(|mined| mined.days.contains(day));
        let overlapping_days: Vec<Date> = days.iter().filter(was_mined).copied().collect();
        let mut warnings = fleet.warnings.clone();
        if let (Some(first), Some(last)) = (overlapping_days.first(), overlapping_days.last()) {
            warnings.push(format!(
                "{} of the {} days overlap the days that were mined ({first} to {last}), which flatters \
                 the result; choose other days with --from and --until",
                overlapping_days.len(),
                days.len(),
            ));
        } else if days.is_empty() || mined.is_none_or(|mined| mined.days.is_empty()) {
            let cause = if mined.is_none() {
                "no mined.json lies beside the config"
            } else {
                "the traces have no dates"
            };
            warnings.push(format!(
                "{cause}, so these days may overlap those that the points came from"
            ));
        }
        if passes().filter(|&passes| passes < FEW_PASSES).count() * 2 > passes().count() {
            warnings.push(format!(
                "most points were passed fewer than {FEW_PASSES} times, so the scores are rough"
            ));
        }
        Ok(Report {
            reading: fleet.to_string(),
            days: days.into_iter().collect(),
            overlapping_days,
            hours: self.hours.map(|hours| hours.to_string()),
            radius_m,
            max_distance_m: self.max_distance_m,
            calibration: calibration::deciles(&self.sets, &observed.counts),
            routes: strategies::compare(&self, &observed, progress)?,
            drivers: observed.cruises.summary(),
            limits: report::LIMITS,
            warnings,
        })
    }

    /// The set that serves at `time`, if that time is under test.
    fn set_at(&self, time: u32, clock: &Clock) -> Option<usize> {
        if self
            .hours
            .is_some_and(|hours| !hours.contains(clock.hour_of_week(time)))
        {
            return None;
        }
        let period = self.schedule.as_ref().map_or(Some(0), |schedule| {
            schedule.period_at(Clock::timestamp(time))
        })?;
        self.set_of_period.get(period).copied()
    }
}

/// A measurement with its 95% confidence interval.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize)]
pub struct Interval {
    pub value: f64,
    pub low: f64,
    pub high: f64,
}

impl Interval {
    fn around(value: f64, standard_error: f64) -> Self {
        Self::rounded(
            value,
            value - Z_95 * standard_error,
            value + Z_95 * standard_error,
        )
    }

    fn rounded(value: f64, low: f64, high: f64) -> Self {
        let [value, low, high] = [value, low, high].map(four_decimals);
        Self { value, low, high }
    }
}

fn four_decimals(number: f64) -> f64 {
    (number * 1e4).round() / 1e4
}
