//! Drives extra cabs past the real passengers of the tested days.
//!
//! The records give the `passengers` and the places at which cabs came free. From each such place,
//! there is a `line` for hailway and for each greedy rule. GPS logs also show the
//! `drivers`, whose lines are then the baseline. The lines are driven `alone` and, if there are
//! drivers, `together` in groups. `fleet` drives all the cabs from fare to fare. `days` puts
//! intervals on the results, and `promises` sets them against hailway's own estimates.

mod alone;
mod days;
mod drivers;
mod fleet;
mod line;
mod passengers;
pub mod promises;
mod together;

use fastrand::Rng;
use indicatif::ProgressBar;
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use serde::Serialize;

use super::adviser::Adviser;
use super::rules::RULES;
use super::setup::{Backtest, BacktestError, SEED};
use crate::records::Records;
use crate::records::evidence::ASSUMED_WAIT_S;
use crate::records::matched::{BlockMap, MAX_WAIT_S, StreetFit};
use crate::records::overview::Overview;
use crate::records::recording::{self, DeferredHails, FreeCab, Rides};
use crate::records::stats::estimate::Counts;
use crate::records::stats::track_stats::PickupPlace;
use crate::records::track::clock::QUARTER_S;
pub use alone::{Outcome, Strategy};
pub use days::OverDays;
use drivers::Drivers;
use fleet::{City, Stretch};
pub use fleet::{Driving, Fleet};
use line::{Line, SPEED_KMH, SPEED_M_S};
use passengers::{Assumptions, Passengers};
use promises::{KindOfDay, Promise};
pub use together::{Effect, Together};
use together::{Member, WAVE_S};

/// The number of drivers' lines that are drawn for each cab.
const DRAWS: usize = 4;
/// The shares of a group, or of the fleet, that follow advice.
const FOLLOWING: [f64; 3] = [0.1, 0.5, 1.0];
/// How often a block is checked for waiting passengers, to compare with its mined chance.
const SAMPLE_EVERY_S: usize = 300;
/// The longest waits that are tried with traces, which do not show how long people stood.
const TRIED_WAITS_S: [u32; 3] = [MAX_WAIT_S / 2, MAX_WAIT_S, MAX_WAIT_S * 2];

#[derive(Debug, Serialize)]
pub struct Findings {
    pub cabs: usize,
    pub speed_kmh: f64,
    /// The results under the wait that mining assumes. The baseline comes first.
    pub strategies: Vec<Strategy>,
    pub by_kind_of_day: Vec<KindOfDay>,
    #[serde(flatten)]
    pub baseline: Baseline,
}

impl Findings {
    /// Returns `None` if the records show no drivers.
    pub fn drivers_and_hailway(&self) -> Option<(&Strategy, &Strategy)> {
        match (&self.baseline, &self.strategies[..]) {
            (Baseline::Drivers { .. }, [drivers, hailway, ..]) => Some((drivers, hailway)),
            _ => None,
        }
    }
}

/// What the strategies are compared with, and the findings that go with that.
#[derive(Debug, Serialize)]
#[serde(untagged)]
pub enum Baseline {
    Drivers {
        passengers: usize,
        longest_wait_s: u32,
        by_wait: Vec<Outcome>,
        together: Together,
        #[serde(skip_serializing_if = "Option::is_none")]
        fleet: Option<Box<Fleet>>,
    },
    /// Trips show no drivers, so the greedy rules are compared with hailway.
    Hailway { wait_s: u32 },
}

/// A cab that came free, and the set of points that serves it.
#[derive(Clone, Copy)]
struct Start {
    cab: FreeCab,
    set: usize,
}

struct Advised {
    /// An index into the starts.
    start: usize,
    /// The line of hailway, and then those of the rules.
    lines: Vec<Line>,
    /// `None` if hailway found no route.
    ptd_m: Option<f64>,
}

/// The cabs of one set that came free within the same few minutes.
struct Wave {
    cabs: Vec<FreeCab>,
    set: usize,
}

pub struct Replay<'a> {
    test: &'a Backtest,
    overview: &'a Overview,
    streets: &'a BlockMap,
    passengers: Passengers,
    deferred_hails: Option<DeferredHails<'a>>,
    drivers: Option<Drivers<'a>>,
    starts: Vec<Start>,
    advice: Vec<Advised>,
    waves: Vec<Wave>,
    wave_trials: Vec<together::Trial>,
    /// The times at which the whole fleet is replayed.
    stretches: Vec<Stretch>,
    rides: Rides,
    pub fit: Option<StreetFit>,
}

impl<'a> Replay<'a> {
    pub fn new(
        test: &'a Backtest,
        records: &'a Records,
        streets: &'a BlockMap,
        pickup_place: PickupPlace,
    ) -> Result<Self, BacktestError> {
        let overview = records.overview();
        let set_at = |time| test.set_at(time, &overview.clock);
        let is_tested = |time| set_at(time).is_some();
        let recording = recording::record(records, streets, pickup_place, test.starts, is_tested)?;
        let cruise_s = (test.max_distance_m / SPEED_M_S) as u32;
        let start = |cab: FreeCab| {
            let set = set_at(cab.time)?;
            // Where the records stop, so do the passengers.
            let has_passengers = overview.was_observed(cab.time.saturating_add(cruise_s));
            has_passengers.then_some(Start { cab, set })
        };
        let mut starts: Vec<_> = recording.free_cabs.into_iter().filter_map(start).collect();
        let drivers = recording
            .tracks
            .map(|tracks| Drivers::new(tracks, streets, &overview.clock, test.weekend()));
        let waves = match drivers {
            Some(_) => draw_waves(&starts, test.starts),
            None => Vec::new(),
        };
        Rng::with_seed(SEED).shuffle(&mut starts);
        starts.truncate(test.starts);
        let stretches = if drivers.is_some() && test.has_blocks() {
            fleet::draw_stretches(test, overview, &recording.shifts)
        } else {
            Vec::new()
        };
        Ok(Self {
            test,
            overview,
            streets,
            passengers: Passengers::new(recording.hails, &streets.blocks),
            deferred_hails: recording.deferred_hails,
            drivers,
            starts,
            advice: Vec::new(),
            waves,
            wave_trials: Vec::new(),
            stretches,
            rides: recording.rides,
            fit: recording.fit,
        })
    }

    /// For each point of each set, counts the checks of its block as passes, and those that found
    /// someone waiting as pick-ups.
    pub fn sample_waiting_passengers(&self) -> Vec<Vec<Counts>> {
        let sets = &self.test.sets;
        let mut counts: Vec<_> = sets
            .iter()
            .map(|set| vec![Counts::default(); set.points.len()])
            .collect();
        let times_in =
            |&quarter: &u32| (quarter..quarter.saturating_add(QUARTER_S)).step_by(SAMPLE_EVERY_S);
        for time in self.overview.quarters.iter().flat_map(times_in) {
            let Some(set) = self.test.set_at(time, &self.overview.clock) else {
                continue;
            };
            for (counts, anchor) in counts[set].iter_mut().zip(sets[set].legs.anchors()) {
                let block = self.streets.blocks.of(anchor.edge);
                let mut waiting =
                    self.passengers
                        .waiting(block, time.into(), time.into(), MAX_WAIT_S);
                counts.record_pass(waiting.next().is_some());
            }
        }
        counts
    }

    /// Returns the number of cabs that need advice, alone and in waves.
    pub fn cabs(&self) -> usize {
        self.starts.len() + self.waves.iter().map(|wave| wave.cabs.len()).sum::<usize>()
    }

    pub fn needs(&self, set: usize) -> bool {
        self.starts.iter().any(|start| start.set == set)
            || self.waves.iter().any(|wave| wave.set == set)
    }

    /// Plans for the cabs that one set serves, and drives its waves.
    pub fn advise(
        &mut self,
        set: usize,
        adviser: &Adviser,
        progress: &ProgressBar,
    ) -> Result<(), BacktestError> {
        let advice: Result<Vec<_>, BacktestError> = (0..self.starts.len())
            .into_par_iter()
            .filter(|&index| self.starts[index].set == set)
            .map(|index| {
                let (cab, advice) =
                    adviser.ask(self.starts[index].cab.location(&self.streets.map), None)?;
                let blocks = &self.streets.blocks;
                let start = adviser.start(&cab)?;
                let on_points = adviser.dispatcher.on_points()?;
                let greedy = RULES.map(|rule| on_points.drive(&cab, &start.follow(rule)));
                let mut lines = vec![Line::advised(advice.as_ref(), blocks)];
                lines.extend(greedy.map(|drive| Line::along(&drive.path, blocks)));
                progress.inc(1);
                Ok(Advised {
                    start: index,
                    lines,
                    ptd_m: advice.map(|advice| advice.best.cost.value()),
                })
            })
            .collect();
        self.advice.extend(advice?);

        let Some(drivers) = &self.drivers else {
            return Ok(());
        };
        let limit_m = self.test.max_distance_m;
        let assumed = Assumptions {
            longest_wait_s: MAX_WAIT_S,
            limit_m,
        };
        let trial = |Wave { cabs, .. }: &Wave| {
            let mut rng = Rng::with_seed(SEED + u64::from(cabs[0].time));
            let member = |&cab: &FreeCab| Member {
                cab,
                own_line: drivers.line(cab, limit_m, &mut rng),
            };
            let wave: Vec<_> = cabs.iter().map(member).collect();
            let day = self.overview.clock.local(cabs[0].time).date();
            let trial = together::Trial::new(
                (day, &wave),
                adviser,
                self.streets,
                &self.passengers,
                assumed,
                &mut rng,
            );
            progress.inc(wave.len() as u64);
            trial
        };
        let waves = self.waves.par_iter().filter(|wave| wave.set == set);
        let trials: Result<Vec<_>, _> = waves.map(trial).collect();
        self.wave_trials.extend(trials?);
        Ok(())
    }

    /// Drives each advised cab alone, and then the whole fleet. Returns `None` if no cab was advised.
    pub fn finish(mut self, progress: &ProgressBar) -> Result<Option<Findings>, BacktestError> {
        if self.advice.is_empty() {
            return Ok(None);
        }
        self.read_deferred_hails()?;
        let limit_m = self.test.max_distance_m;
        let has_drivers = self.drivers.is_some();
        let waits_s: &[u32] = if has_drivers {
            &TRIED_WAITS_S
        } else {
            &[ASSUMED_WAIT_S]
        };
        let trial = |Advised { start, lines, .. }: &Advised| {
            let cab = self.starts[*start].cab;
            let mut rng = Rng::with_seed(SEED + *start as u64);
            let draws = self.drivers.iter().flat_map(|drivers| [drivers; DRAWS]);
            let own_lines: Vec<_> = draws
                .map(|drivers| drivers.line(cab, limit_m, &mut rng))
                .collect();
            let drive = |&longest_wait_s: &u32| {
                let assumed = Assumptions {
                    longest_wait_s,
                    limit_m,
                };
                alone::drive(&self.passengers, cab.time, &own_lines, lines, assumed)
            };
            alone::Trial {
                day: self.overview.clock.local(cab.time).date(),
                empty_m: waits_s.iter().map(drive).collect(),
            }
        };
        let trials: Vec<_> = self.advice.par_iter().map(trial).collect();
        let by_wait = alone::outcomes(&trials, waits_s, has_drivers);
        // The wait that mining assumes is the middle one, or the only one.
        let Outcome {
            longest_wait_s,
            strategies,
        } = by_wait[by_wait.len() / 2].clone();
        let promise = |(advised, trial): (&Advised, &alone::Trial)| {
            let time = self.starts[advised.start].cab.time;
            Some(Promise {
                day: trial.day,
                hour_of_week: self.overview.clock.hour_of_week(time),
                ptd_m: advised.ptd_m?,
                empty_m: trial.empty_m[waits_s.len() / 2][usize::from(has_drivers)],
            })
        };
        let promises: Vec<_> = self
            .advice
            .iter()
            .zip(&trials)
            .filter_map(promise)
            .collect();
        let baseline = if has_drivers {
            Baseline::Drivers {
                passengers: self.passengers.count(),
                longest_wait_s,
                by_wait,
                together: together::summary(&self.wave_trials),
                fleet: self.replay_fleet(progress)?.map(Box::new),
            }
        } else {
            Baseline::Hailway {
                wait_s: longest_wait_s,
            }
        };
        Ok(Some(Findings {
            cabs: trials.len(),
            speed_kmh: SPEED_KMH,
            strategies,
            by_kind_of_day: promises::by_kind_of_day(&promises, &self.test.weekend()),
            baseline,
        }))
    }

    fn replay_fleet(&self, progress: &ProgressBar) -> Result<Option<Fleet>, BacktestError> {
        let Some(drivers) = self.drivers.as_ref().filter(|_| !self.stretches.is_empty()) else {
            return Ok(None);
        };
        let city = City {
            test: self.test,
            streets: self.streets,
            drivers,
            passengers: &self.passengers,
            rides: &self.rides,
        };
        Ok(Some(fleet::replay(&city, &self.stretches, progress)?))
    }

    /// Keeps only the passengers whom some cab might meet, so that a year of trips fits in memory.
    fn read_deferred_hails(&mut self) -> Result<(), BacktestError> {
        let Some(deferred) = &self.deferred_hails else {
            return Ok(());
        };
        let mut passed = FxHashSet::default();
        for Advised { start, lines, .. } in &self.advice {
            for line in lines {
                let mut time = f64::from(self.starts[*start].cab.time);
                for span in &line.spans {
                    let first = time as u32 / QUARTER_S;
                    time += span.length_m() / SPEED_M_S;
                    let last = (time + f64::from(ASSUMED_WAIT_S)) as u32 / QUARTER_S;
                    passed.extend((first..=last).map(|quarter| (span.block, quarter)));
                }
            }
        }
        let hails = deferred.read(|hail| passed.contains(&(hail.block, hail.time / QUARTER_S)))?;
        self.passengers = Passengers::new(hails, &self.streets.blocks);
        Ok(())
    }
}

/// Draws whole waves at random until they hold `count` cabs. `starts` are in order of time.
fn draw_waves(starts: &[Start], count: usize) -> Vec<Wave> {
    let wave_of = |start: &Start| (start.cab.time / WAVE_S, start.set);
    let mut all: Vec<_> = starts.chunk_by(|a, b| wave_of(a) == wave_of(b)).collect();
    Rng::with_seed(SEED).shuffle(&mut all);
    let mut waves = Vec::new();
    let mut drawn = 0;
    for starts in all {
        if drawn >= count {
            break;
        }
        drawn += starts.len();
        waves.push(Wave {
            cabs: starts.iter().map(|start| start.cab).collect(),
            set: starts[0].set,
        });
    }
    waves
}
