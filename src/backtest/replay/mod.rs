//! Drives extra cabs past the real passengers of the tested days.
//!
//! The `recording` matches the traces to the streets, which gives the `passengers` and the places at
//! which cabs came free. From each such place, the `drivers` and the `advice` each give a `line`.
//! Those lines are driven `alone` and `together`, and `days` puts intervals on the results.
//! Trip records show no drivers, so their findings are `advice_only`.

mod advice;
mod advice_only;
mod alone;
mod days;
mod drivers;
mod line;
mod passengers;
mod recording;
mod together;

use std::collections::BTreeSet;

use fastrand::Rng;
use indicatif::ProgressBar;
use rayon::prelude::*;
use serde::Serialize;

use super::adviser::Adviser;
use super::setup::{Backtest, BacktestError, SEED};
use crate::records::matched::{LONGEST_WAIT_S, MatchQuality};
use crate::records::stats::estimate::Counts;
use crate::records::stats::trip_stats::PickupPlace;
use crate::records::trace_set::TraceSet;
use crate::records::track::clock::{Clock, QUARTER_S};
use crate::streets::{Blocks, StreetMap};
pub use advice::StreetAdviser;
pub use advice_only::AdviceFindings;
pub use alone::{Outcome, Strategy};
pub use days::OverDays;
use drivers::Drivers;
use line::SPEED_KMH;
pub use line::{Line, SPEED_M_S};
pub use passengers::{Assumptions, Passengers};
pub use recording::FreeCab;
use recording::Recording;
pub use together::{Effect, Together};
use together::{Member, WAVE_S};

/// The drivers' lines drawn for each cab.
const DRAWS: usize = 4;
/// How often a block is looked at, to compare its mined chance with the tested days.
const LOOK_EVERY_S: usize = 300;

#[derive(Debug, Serialize)]
pub struct Findings {
    pub cabs: usize,
    pub passengers: usize,
    pub speed_kmh: f64,
    /// Under the wait that mining assumes.
    #[serde(flatten)]
    pub headline: Outcome,
    pub by_wait: Vec<Outcome>,
    pub together: Together,
}

impl Outcome {
    pub fn drivers(&self) -> &Strategy {
        &self.strategies[0]
    }

    pub fn hailway(&self) -> &Strategy {
        &self.strategies[1]
    }
}

pub struct Replay<'a> {
    test: &'a Backtest,
    clock: &'a Clock,
    pub map: &'a StreetMap,
    blocks: &'a Blocks,
    passengers: Passengers,
    drivers: Drivers<'a>,
    /// Each with the set that serves it.
    starts: Vec<(FreeCab, usize)>,
    trials: Vec<alone::Trial>,
    waves: Vec<(Vec<FreeCab>, usize)>,
    wave_trials: Vec<together::Trial>,
    pub quality: MatchQuality,
}

impl<'a> Replay<'a> {
    pub fn new(
        test: &'a Backtest,
        trace_set: &'a TraceSet,
        (map, blocks): (&'a StreetMap, &'a Blocks),
        pickup_place: PickupPlace,
    ) -> Result<Self, BacktestError> {
        let recording = Recording::new(trace_set, map, blocks, pickup_place)?;
        let clock = &trace_set.clock;
        // Where the traces stop, so do the passengers.
        let covered: BTreeSet<u32> = trace_set.quarters().collect();
        let cruise_s = (test.max_distance_m / SPEED_M_S) as u32;
        let start = |cab: &FreeCab| {
            let end = cab.time.saturating_add(cruise_s) / QUARTER_S * QUARTER_S;
            let set = test
                .set_at(cab.time, clock)
                .filter(|_| covered.contains(&end));
            set.map(|set| (*cab, set))
        };
        let mut starts: Vec<_> = recording.free_cabs.iter().filter_map(start).collect();
        let waves = draw_waves(&starts, test.starts);
        Rng::with_seed(SEED).shuffle(&mut starts);
        starts.truncate(test.starts);
        Ok(Self {
            test,
            clock,
            map,
            blocks,
            passengers: recording.passengers,
            drivers: Drivers::new(recording.tracks, map, blocks, clock),
            starts,
            trials: Vec::new(),
            waves,
            wave_trials: Vec::new(),
            quality: recording.quality,
        })
    }

    /// For each point of each set: the looks at its block, and those that found someone waiting.
    pub fn looks(&self, trace_set: &TraceSet) -> Vec<Vec<Counts>> {
        let sets = &self.test.sets;
        let mut counts: Vec<_> = sets
            .iter()
            .map(|it| vec![Counts::default(); it.points.len()])
            .collect();
        let times = trace_set.quarters();
        for time in times.flat_map(|it| (it..it.saturating_add(QUARTER_S)).step_by(LOOK_EVERY_S)) {
            let Some(set) = self.test.set_at(time, self.clock) else {
                continue;
            };
            for (counts, anchor) in counts[set].iter_mut().zip(sets[set].anchors.iter()) {
                let block = self.blocks.of(anchor.edge);
                let mut waiting = self
                    .passengers
                    .waiting(block, [time.into(); 2], LONGEST_WAIT_S);
                counts.passes += 1;
                counts.pickups += u64::from(waiting.next().is_some());
            }
        }
        counts
    }

    /// The routes that are yet to be planned.
    pub fn work(&self) -> usize {
        self.starts.len() + self.waves.iter().map(|wave| wave.0.len()).sum::<usize>()
    }

    pub fn needs(&self, set: usize) -> bool {
        self.starts.iter().any(|it| it.1 == set) || self.waves.iter().any(|it| it.1 == set)
    }

    /// Replays the cabs that one set serves.
    pub fn run(
        &mut self,
        set: usize,
        adviser: &Adviser,
        progress: &ProgressBar,
    ) -> Result<(), BacktestError> {
        let (map, blocks, limit_m) = (self.map, self.blocks, self.test.max_distance_m);
        let adviser = StreetAdviser {
            adviser,
            map,
            blocks,
        };
        let trial = |(number, &(cab, _)): (usize, &(FreeCab, usize))| {
            let mut rng = Rng::with_seed(SEED + number as u64);
            let drivers =
                [(); DRAWS].map(|()| self.drivers.line(cab.anchor, cab.time, limit_m, &mut rng));
            let (day, advice) = (self.clock.local(cab.time).date(), adviser.lines(cab)?);
            progress.inc(1);
            Ok(alone::Trial::new(
                &self.passengers,
                (day, cab.time),
                &drivers,
                &advice,
                limit_m,
            ))
        };
        let starts = self
            .starts
            .par_iter()
            .enumerate()
            .filter(|it| it.1.1 == set);
        let trials: Result<Vec<_>, BacktestError> = starts.map(trial).collect();
        self.trials.extend(trials?);

        let assumed = Assumptions {
            longest_wait_s: LONGEST_WAIT_S,
            limit_m,
        };
        let trial = |(cabs, _): &(Vec<FreeCab>, usize)| {
            let mut rng = Rng::with_seed(SEED + u64::from(cabs[0].time));
            let member = |&cab: &FreeCab| Member {
                cab,
                own_line: self.drivers.line(cab.anchor, cab.time, limit_m, &mut rng),
            };
            let wave: Vec<_> = cabs.iter().map(member).collect();
            let day = self.clock.local(cabs[0].time).date();
            let trial =
                together::Trial::new((day, &wave), &adviser, &self.passengers, assumed, &mut rng);
            progress.inc(wave.len() as u64);
            trial
        };
        let waves = self.waves.par_iter().filter(|wave| wave.1 == set);
        let trials: Result<Vec<_>, _> = waves.map(trial).collect();
        self.wave_trials.extend(trials?);
        Ok(())
    }

    /// `None` where no cab could be replayed.
    pub fn findings(&self) -> Option<Findings> {
        let by_wait = alone::outcomes(&self.trials);
        let headline = by_wait
            .iter()
            .find(|it| it.longest_wait_s == LONGEST_WAIT_S)?;
        (!self.trials.is_empty()).then_some(Findings {
            cabs: self.trials.len(),
            passengers: self.passengers.count(),
            speed_kmh: SPEED_KMH,
            headline: headline.clone(),
            by_wait,
            together: together::summary(&self.wave_trials),
        })
    }
}

/// Whole waves, at random, until they hold `count` cabs. `starts` are in order of time.
fn draw_waves(starts: &[(FreeCab, usize)], count: usize) -> Vec<(Vec<FreeCab>, usize)> {
    let wave_of = |(cab, set): &(FreeCab, usize)| (cab.time / WAVE_S, *set);
    let mut waves: Vec<_> = starts.chunk_by(|a, b| wave_of(a) == wave_of(b)).collect();
    Rng::with_seed(SEED).shuffle(&mut waves);
    let mut drawn = 0;
    let waves = waves.into_iter().take_while(|wave| {
        drawn += wave.len();
        drawn - wave.len() < count
    });
    waves
        .map(|wave| (wave.iter().map(|it| it.0).collect(), wave[0].1))
        .collect()
}
