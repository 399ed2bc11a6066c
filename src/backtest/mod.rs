//! Scores a config's points and routes on other days' traces.
//!
//! `observe` counts what happened on those days. From that come the `calibration` of the points, the
//! `strategies` (hailway against the greedy `rules`) and the `drivers`' own empty driving. Where
//! there are streets, the `replay` drives them all past real passengers. Routes come from one
//! `adviser` for each set of points. The `report` prints each `section`, and `html` adds a `plot`.
//! Records that are only `trips` allow a part of this.

mod adviser;
mod calibration;
mod drivers;
mod html;
mod interval;
mod observe;
mod plot;
mod replay;
mod replay_report;
mod report;
mod rules;
mod section;
mod setup;
mod strategies;
mod trips;

use indicatif::ProgressBar;

use crate::records::Records;
use crate::records::overview::Overview;
use crate::records::progress::begin;
use crate::records::read::ReadOptions;
use crate::records::stats::estimate;
use crate::records::stats::trip_stats::PickupPlace;
use crate::records::stats::visits::DEFAULT_RADIUS_M;
use crate::records::trace_set::{TraceSet, TraceSetError};
use crate::streets::Blocks;
use adviser::Adviser;
pub use html::html;
use observe::Observed;
use replay::Replay;
use report::Basis;
pub use report::Report;
pub use setup::{Backtest, BacktestError, PointSet};
use strategies::Routes;

/// Below this many passes, a point's later probability is mostly the prior.
const FEW_PASSES: u64 = 20;
const NO_REPLAY: &str = "there is no replay: no cab came free on the streets with time left for a \
                         whole cruise; give longer traces or a lower --max-distance-m";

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
        match &Records::read(reading, progress)? {
            Records::Traces(traces) => {
                self.run_on_traces((&traces.0, &traces.1), radius_m, progress)
            }
            Records::Trips(trips) => trips::run(&self, trips, radius_m, progress),
        }
    }

    fn run_on_traces(
        &self,
        (trace_set, overview): (&TraceSet, &Overview),
        radius_m: f64,
        progress: &ProgressBar,
    ) -> Result<Report, BacktestError> {
        let mined = self.mined.as_ref();
        let pickup_place = mined.map_or_else(
            || PickupPlace::detect(&trace_set.trip_stats, &trace_set.plane),
            |mined| mined.pickup_place,
        );
        let mut observed = Observed::gather(self, trace_set, radius_m, pickup_place)
            .map_err(TraceSetError::from)?;
        if observed.dropoffs.is_empty() {
            return Err(BacktestError::NoDropoffs);
        }
        if observed.passes().all(|passes| passes == 0) {
            return Err(BacktestError::NoPasses);
        }
        let streets = self
            .streets
            .as_deref()
            .map(|map| (map, Blocks::new(map.topology())));
        let replay = streets
            .as_ref()
            .map(|(map, blocks)| Replay::new(self, trace_set, (map, blocks), pickup_place));
        let mut replay = replay.transpose()?;
        let on_blocks = replay
            .as_ref()
            .filter(|_| mined.is_some_and(|it| it.streets));
        let basis = if on_blocks.is_some() {
            Basis::Blocks
        } else {
            Basis::Circles
        };
        if let Some(replay) = on_blocks {
            observed.counts = replay.looks(trace_set);
        }
        let routes = self.plan(&observed, replay.as_mut(), progress)?;

        let mut report = Report::blank(self, overview, radius_m);
        let warnings = &mut report.warnings;
        if observed.passes().filter(|&it| it < FEW_PASSES).count() * 2 > observed.passes().count() {
            warnings.push(format!(
                "most points were passed fewer than {FEW_PASSES} times, so the scores are rough"
            ));
        }
        let findings = replay.as_ref().and_then(Replay::findings);
        if let Some(replay) = replay {
            report.reading += &format!("\n{}", replay.quality.summary());
            warnings.extend(replay.quality.warning(&overview.places, replay.map));
            warnings.extend(findings.is_none().then(|| NO_REPLAY.to_owned()));
        }
        Ok(Report {
            basis,
            limits: report::limits(findings.is_some()),
            replay: findings,
            calibration: calibration::deciles(&self.sets, &observed.counts),
            routes: Some(routes),
            drivers: Some(observed.cruises.summary()),
            ..report
        })
    }

    /// Plans for one set after another, so that only one index is in memory at a time.
    fn plan(
        &self,
        observed: &Observed,
        mut replay: Option<&mut Replay>,
        progress: &ProgressBar,
    ) -> Result<Routes, BacktestError> {
        let mut starts = observed.dropoffs.clone();
        fastrand::Rng::with_seed(setup::SEED).shuffle(&mut starts);
        starts.truncate(self.starts);
        let work = starts.len() + replay.as_ref().map_or(0, |it| it.work());
        begin(progress, "routing", work as u64);
        let mut trials = Vec::new();
        for (number, (set, counts)) in self.sets.iter().zip(&observed.counts).enumerate() {
            let starts: Vec<_> = starts
                .iter()
                .filter(|it| it.set == number)
                .copied()
                .collect();
            let replay = replay.as_mut().filter(|it| it.needs(number));
            if starts.is_empty() && replay.is_none() {
                continue;
            }
            let adviser = Adviser::new(self, set)?;
            let later = estimate::probabilities(counts);
            trials.extend(strategies::trials(&adviser, &starts, &later, progress)?);
            if let Some(replay) = replay {
                replay.run(number, &adviser, progress)?;
            }
        }
        Ok(strategies::compare(&trials))
    }
}
