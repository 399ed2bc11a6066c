//! Scores a config's points and routes on the records of other days.
//!
//! - `observe` counts what happened at the points on those days. From that come the `calibration`
//!   of the points, the `strategies` (hailway against the greedy `rules`) and, from GPS logs, the
//!   `drivers`' own empty driving.
//! - `replay` drives them all past real passengers, if the config has streets.
//! - `queues` scores the waits that are predicted at ranks.
//! - `adviser` gets the routes from the same dispatch core that serves requests.
//! - `report` and `replay_report` word the findings as `section`s, with their `limits`. `html`
//!   puts them on a page, each with its `plot`.

mod adviser;
mod calibration;
mod drivers;
mod html;
mod interval;
mod limits;
mod observe;
mod plot;
mod queues;
mod replay;
mod replay_report;
mod report;
mod rules;
mod section;
mod setup;
mod strategies;

use indicatif::ProgressBar;

use crate::records::Records;
use crate::records::evidence::Basis;
use crate::records::matched::BlockMap;
use crate::records::progress::begin;
use crate::records::read::ReadOptions;
use crate::records::stats::track_stats::Dropoff;
use crate::records::stats::visits::DEFAULT_RADIUS_M;
use crate::records::track::clock::Clock;
use adviser::Adviser;
use calibration::Observations;
pub use html::html;
use observe::Observed;
use queues::Queues;
use replay::Replay;
pub use report::Report;
pub use setup::{Backtest, BacktestError};
use strategies::Routes;

const NO_REPLAY: &str = "there is no replay: no cab came free on the streets with time left for a \
                         whole cruise; give longer traces or a lower --max-distance-m";

impl Backtest {
    pub fn run(
        self,
        reading: &ReadOptions,
        progress: &ProgressBar,
    ) -> Result<Report, BacktestError> {
        let records = Records::read(reading, progress)?;
        let overview = records.overview();
        let mined = self.mined.as_ref();
        let mined_radius_m = mined.map_or(DEFAULT_RADIUS_M, |mined| mined.radius_m);
        let radius_m = self.radius_m.unwrap_or(mined_radius_m);
        let pickup_place =
            mined.map_or_else(|| records.detect_pickup_place(), |mined| mined.pickup_place);
        let streets = self.catalog.street_map().cloned().map(BlockMap::new);
        let mined_blocks = streets
            .as_ref()
            .filter(|_| mined.is_some_and(|mined| mined.streets));
        let mut observed = Observed::gather(&self, &records, mined_blocks, radius_m, pickup_place)?;

        let why_no_replay = limits::why_no_replay(&records, streets.is_some());
        let mut replay = match (&streets, why_no_replay) {
            (Some(streets), None) => Some(Replay::new(&self, &records, streets, pickup_place)?),
            _ => None,
        };
        if let Some(replay) = &replay {
            if records.are_trips() {
                // For trips, the replay takes the place of the modelled routes.
                observed.dropoffs.clear();
            } else if mined_blocks.is_some() {
                observed.basis = Basis::MeasuredWaits;
                observed.points = Observations::Passes(replay.sample_waiting_passengers());
            }
        }
        let routes = self.plan(&observed, &overview.clock, replay.as_mut(), progress)?;
        let fit = replay.as_mut().and_then(|replay| replay.fit.take());
        let findings = replay.map(|replay| replay.finish(progress));
        let findings = findings.transpose()?.flatten();

        let days = overview.days(|time| self.set_at(time, &overview.clock).is_some());
        let overlapping_days = mined.map_or(Vec::new(), |mined| {
            days.intersection(&mined.days).copied().collect()
        });
        let mut summary = overview.reading.clone();
        let mut warnings = overview.warnings.clone();
        warnings.extend(self.overlap_warning(days.len(), &overlapping_days));
        warnings.extend(self.catalog.warnings.clone());
        warnings.extend(observed.points.warning());
        if let Some(fit) = fit {
            summary += &format!("\n{}", fit.summary);
            warnings.extend(fit.warning);
            warnings.extend(findings.is_none().then(|| NO_REPLAY.to_owned()));
        }
        let limits = if records.are_trips() {
            let has_starts = findings.is_some() || routes.is_some();
            limits::of_trips(
                has_starts,
                why_no_replay,
                mined.is_some_and(|mined| mined.trips),
            )
        } else {
            limits::of_traces(findings.is_some(), self.has_blocks())
        };
        Ok(Report {
            reading: summary,
            days: days.into_iter().collect(),
            overlapping_days,
            hours: self.hours.map(|hours| hours.to_string()),
            radius_m,
            basis: observed.basis,
            max_distance_m: self.max_distance_m,
            replay: findings,
            calibration: observed.points.deciles(&self.sets),
            routes,
            drivers: observed.drivers,
            queues: Queues::score(&self, &records)?,
            limits,
            warnings,
        })
    }

    /// Plans for one set after another, so that only one index is in memory at a time.
    fn plan(
        &self,
        observed: &Observed,
        clock: &Clock,
        mut replay: Option<&mut Replay>,
        progress: &ProgressBar,
    ) -> Result<Option<Routes>, BacktestError> {
        let mut starts = observed.dropoffs.clone();
        fastrand::Rng::with_seed(setup::SEED).shuffle(&mut starts);
        starts.truncate(self.starts);
        let replayed = replay.as_ref().map_or(0, |replay| replay.cabs());
        begin(progress, "routing", (starts.len() + replayed) as u64);
        let mut trials = Vec::new();
        for (number, set) in self.sets.iter().enumerate() {
            let is_served = |start: &Dropoff| self.set_at(start.time, clock) == Some(number);
            let starts: Vec<_> = starts.iter().copied().filter(is_served).collect();
            let replay = replay.as_mut().filter(|replay| replay.needs(number));
            if starts.is_empty() && replay.is_none() {
                continue;
            }
            let adviser = Adviser::new(set, self.max_distance_m)?;
            let chances = observed.points.chances(number);
            trials.extend(strategies::trials(&adviser, &starts, &chances, progress)?);
            if let Some(replay) = replay {
                replay.advise(number, &adviser, progress)?;
            }
        }
        Ok((!trials.is_empty()).then(|| strategies::compare(&trials)))
    }
}
