//! Scores a config's points and routes on other days' traces.
//!
//! `observe` counts what happened on those days. From that come the `calibration` of the points, the
//! `strategies` (hailway against the greedy `rules`) and the `drivers`' own empty driving. The `report`
//! prints them, and `html` adds a `plot` of each.

mod calibration;
mod drivers;
mod html;
mod interval;
mod observe;
mod plot;
mod report;
mod rules;
mod setup;
mod strategies;

use indicatif::ProgressBar;
use jiff::civil::Date;

use super::read::ReadOptions;
use super::stats::trip_stats::PickupPlace;
use super::stats::visits::DEFAULT_RADIUS_M;
use super::trace_set::{TraceSet, TraceSetError};
pub use html::html;
use observe::Observed;
pub use report::Report;
pub use setup::{Backtest, BacktestError, PointSet};

/// Below this many passes, a point's later probability is mostly the prior.
const FEW_PASSES: u64 = 20;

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
        let trace_set = TraceSet::read(reading, progress)?;
        let pickup_place = mined.map_or_else(
            || PickupPlace::detect(&trace_set.trip_stats, &trace_set.plane),
            |mined| mined.pickup_place,
        );
        let observed = Observed::gather(&self, &trace_set, radius_m, pickup_place)
            .map_err(TraceSetError::from)?;
        let passes = || observed.counts.iter().flatten().map(|counts| counts.passes);
        if observed.dropoffs.is_empty() {
            return Err(BacktestError::NoDropoffs);
        }
        if passes().all(|passes| passes == 0) {
            return Err(BacktestError::NoPasses);
        }

        let days = trace_set.days(|time| self.set_at(time, &trace_set.clock).is_some());
        let was_mined = |day: &&Date| mined.is_some_and(|mined| mined.days.contains(day));
        let overlapping_days: Vec<Date> = days.iter().filter(was_mined).copied().collect();
        let mut warnings = trace_set.warnings.clone();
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
            reading: trace_set.to_string(),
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
}
