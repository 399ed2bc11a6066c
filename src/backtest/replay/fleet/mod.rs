//! Replays the whole fleet: every working cab, from fare to fare, for an hour and a half.
//!
//! `stretches` draws the times. Each is run in a `simulation`, first with imitated drivers alone
//! and then with a growing share of the cabs following hailway. An `odometer` measures how each
//! cab drove, and `summary` compares the runs.

mod odometer;
mod simulation;
mod stretches;
mod summary;

use fastrand::Rng;
use indicatif::ProgressBar;
use rayon::prelude::*;

use super::{DRAWS, FOLLOWING};
use crate::backtest::setup::SEED;
use crate::dispatch::DispatchError;
use crate::records::progress::begin;
use simulation::CabResult;
pub use simulation::City;
pub use stretches::{Stretch, draw_stretches};
pub use summary::{Driving, Fleet};

/// The runs of one stretch. Each lists the stretch's cabs in the same order.
struct Trial<'a> {
    stretch: &'a Stretch,
    /// The drivers' lines are random draws, so the baseline is the mean of several runs.
    baselines: Vec<Vec<CabResult>>,
    /// There is one run for each share in [`FOLLOWING`].
    advised: Vec<Vec<CabResult>>,
}

impl<'a> Trial<'a> {
    fn run(
        city: &City,
        stretch: &'a Stretch,
        progress: &ProgressBar,
    ) -> Result<Self, DispatchError> {
        let run = |following: f64, draw: usize| {
            let rng = Rng::with_seed(SEED + u64::from(stretch.times.start) + draw as u64);
            let followers = (following * stretch.cabs.len() as f64).ceil() as usize;
            let results = simulation::run(city, &stretch.cabs, followers, rng);
            progress.inc(1);
            results
        };
        let baselines = (0..DRAWS).into_par_iter().map(|draw| run(0.0, draw));
        let advised = FOLLOWING.par_iter().map(|&following| run(following, 0));
        Ok(Self {
            stretch,
            baselines: baselines.collect::<Result<_, _>>()?,
            advised: advised.collect::<Result<_, _>>()?,
        })
    }
}

pub fn replay(
    city: &City,
    stretches: &[Stretch],
    progress: &ProgressBar,
) -> Result<Fleet, DispatchError> {
    let runs = stretches.len() * (DRAWS + FOLLOWING.len());
    begin(progress, "replaying", runs as u64);
    let trials = stretches.par_iter();
    let trials: Result<Vec<_>, _> = trials
        .map(|stretch| Trial::run(city, stretch, progress))
        .collect();
    Ok(Fleet::of(&trials?))
}
