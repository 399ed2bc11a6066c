//! Compares the runs in which cabs follow hailway with those in which none does.

use jiff::Timestamp;
use jiff::civil::Date;
use serde::Serialize;

use super::Trial;
use super::simulation::{ASK_EVERY_S, CabResult};
use crate::backtest::replay::days::OverDays;
use crate::backtest::replay::{DRAWS, FOLLOWING};
use crate::records::track::clock::Clock;

#[derive(Debug, Serialize)]
pub struct Fleet {
    pub stretches: Vec<ReplayedStretch>,
    pub ask_every_s: f64,
    /// How the imitated drivers drove when nobody followed.
    pub drivers: Driving,
    pub by_share: Vec<Uptake>,
}

#[derive(Debug, Serialize)]
pub struct ReplayedStretch {
    pub start: Timestamp,
    pub minutes: u32,
    pub cabs: usize,
    pub cab_hours: f64,
    /// The fares of the whole fleet when nobody followed.
    pub drivers_fares: f64,
}

/// The results where some share of the cabs follow hailway. A ratio is `None` if there is nothing
/// to divide by.
#[derive(Debug, Serialize)]
pub struct Uptake {
    pub following: f64,
    /// These are multiples of the fares that the same cabs found when nobody followed.
    pub fleet_fares: Option<OverDays>,
    pub followers_fares: Option<OverDays>,
    pub followers: Driving,
}

/// How some cabs drove while they were empty.
#[derive(Debug, Serialize)]
pub struct Driving {
    pub empty_m_per_fare: Option<OverDays>,
    pub turns_per_km: Option<OverDays>,
    pub u_turns_per_10_km: Option<OverDays>,
    pub share_circling: Option<OverDays>,
}

impl Fleet {
    pub(super) fn of(trials: &[Trial]) -> Self {
        let drivers = trials.iter().flat_map(|trial| {
            let cabs = trial.baselines.iter().flatten();
            cabs.map(|cab| (trial.stretch.day, cab))
        });
        Self {
            stretches: trials.iter().map(ReplayedStretch::of).collect(),
            ask_every_s: ASK_EVERY_S,
            drivers: Driving::of(&drivers.collect::<Vec<_>>()),
            by_share: (0..FOLLOWING.len())
                .map(|run| Uptake::of(trials, run))
                .collect(),
        }
    }
}

impl Trial<'_> {
    fn baseline_fares(&self, cab: usize) -> f64 {
        let fares = self.baselines.iter().map(|run| f64::from(run[cab].fares));
        fares.sum::<f64>() / DRAWS as f64
    }
}

impl ReplayedStretch {
    fn of(trial: &Trial) -> Self {
        let times = &trial.stretch.times;
        let cabs = &trial.stretch.cabs;
        let seconds = cabs
            .iter()
            .map(|cab| cab.until.saturating_sub(cab.start.time));
        Self {
            start: Clock::timestamp(times.start),
            minutes: (times.end - times.start) / 60,
            cabs: cabs.len(),
            cab_hours: (seconds.map(f64::from).sum::<f64>() / 360.0).round() / 10.0,
            drivers_fares: (0..cabs.len()).map(|cab| trial.baseline_fares(cab)).sum(),
        }
    }
}

impl Uptake {
    fn of(trials: &[Trial], run: usize) -> Self {
        let mut fleet_fares = Vec::new();
        let mut followers_fares = Vec::new();
        let mut followers = Vec::new();
        for trial in trials {
            let day = trial.stretch.day;
            for (index, cab) in trial.advised[run].iter().enumerate() {
                let fares = (day, f64::from(cab.fares), trial.baseline_fares(index));
                fleet_fares.push(fares);
                if cab.follows {
                    followers_fares.push(fares);
                    followers.push((day, cab));
                }
            }
        }
        Self {
            following: FOLLOWING[run],
            fleet_fares: ratio(fleet_fares),
            followers_fares: ratio(followers_fares),
            followers: Driving::of(&followers),
        }
    }
}

impl Driving {
    fn of(cabs: &[(Date, &CabResult)]) -> Self {
        type Measure = fn(&CabResult) -> f64;
        let per = |above: Measure, below: Measure| {
            let terms = cabs.iter().map(|&(day, cab)| (day, above(cab), below(cab)));
            ratio(terms.collect())
        };
        let empty_m: Measure = |cab| cab.mileage.empty_m;
        Self {
            empty_m_per_fare: per(empty_m, |cab| cab.fares.into()),
            turns_per_km: per(|cab| f64::from(cab.mileage.turns) * 1e3, empty_m),
            u_turns_per_10_km: per(|cab| f64::from(cab.mileage.u_turns) * 1e4, empty_m),
            share_circling: per(|cab| cab.mileage.circling_m, empty_m),
        }
    }
}

/// Takes each cab's day, numerator and denominator.
fn ratio(cabs: Vec<(Date, f64, f64)>) -> Option<OverDays> {
    let is_defined = cabs.iter().any(|&(_, _, denominator)| denominator > 0.0);
    is_defined.then(|| OverDays::ratio(cabs.into_iter()))
}
