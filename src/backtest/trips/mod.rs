//! What trip records allow of a backtest.
//!
//! `observe` estimates the points' chances on the tested days, as mining would. With streets, and
//! places and times that are exact, the `replay` drives the advice past the pick-ups. Otherwise
//! routes are scored with those chances. Nothing can be said of the drivers.

mod observe;
mod replay;

use indicatif::ProgressBar;

use super::adviser::Adviser;
use super::observe::Dropoff;
use super::report::{Basis, Report};
use super::setup::{Backtest, BacktestError, SEED};
use super::{calibration, strategies};
use crate::records::progress::begin;
use crate::records::read::trips::Trip;
use crate::records::trips::TripSet;
use crate::streets::Blocks;
use observe::Observed;
use replay::TripReplay;

/// Starts are drawn from a sample this many times their number, since some cannot be used.
const SPARE_STARTS: usize = 8;

const NO_DRIVERS: &str = "Trip records show no empty driving, so nothing here compares hailway with real drivers. That takes GPS logs.";
const ASSUMED_WAIT: &str = "Nobody knows how long passengers had waited. Calibration assumes the same wait as mining from trips does, so it shows whether demand held, and not whether a chance is true.";
const MINED_OTHERWISE: &str = "These points were not mined from trips, so their probabilities may mean something else than the observed ones.";
const REPLAYED: &str = "A replay is not the road. Nobody drove these routes, the side of the street is a guess, and a radio call counts as a hail unless the file marks it. Its intervals are 95%, over days.";
const NO_STREETS: &str = "There is no replay, since the config has no streets. Routes are modelled, and know only fares at the points.";
const IN_ZONES: &str = "There is no replay, since the places are only zones. Routes are modelled from centre to centre, and their metres are rough.";
const ROUNDED: &str = "There is no replay, since the times are rounded. Routes are modelled, and know only fares at the points.";
const NO_STARTS: &str = "No route is tested, since no trip gives the time and place of a drop-off from which a cruise could start.";

pub fn run(
    test: &Backtest,
    trips: &TripSet,
    radius_m: f64,
    progress: &ProgressBar,
) -> Result<Report, BacktestError> {
    let (overview, mined) = (&trips.overview, test.mined.as_ref());
    let streets = test
        .streets
        .as_deref()
        .map(|map| (map, Blocks::new(map.topology())));
    let streets = streets.as_ref().map(|(map, blocks)| (*map, blocks));
    let observed = Observed::gather(test, trips, streets, radius_m)?;
    let no_replay = match streets {
        _ if trips.has_zones() => Some(IN_ZONES),
        None => Some(NO_STREETS),
        Some(_) => trips.times_are_rounded().then_some(ROUNDED),
    };
    let replay = streets.filter(|_| no_replay.is_none());
    let mut replay = replay
        .map(|streets| TripReplay::new(test, trips, streets))
        .transpose()?;

    let set_at = |time| test.set_at(time, &overview.clock);
    let dropoff = |trip: &Trip| {
        let (time, place) = trip.end_time.zip(trip.end_place)?;
        Some(Dropoff {
            time,
            place,
            set: set_at(time)?,
        })
    };
    let sample = trips.sample(test.starts.saturating_mul(SPARE_STARTS), |it| {
        dropoff(it).is_some()
    })?;
    let mut starts: Vec<_> = sample.iter().filter_map(dropoff).collect();
    starts.retain(|start| {
        replay
            .as_ref()
            .is_none_or(|it| it.free_cab(start).is_some())
    });
    fastrand::Rng::with_seed(SEED).shuffle(&mut starts);
    starts.truncate(test.starts);

    begin(progress, "routing", starts.len() as u64);
    let mut trials = Vec::new();
    for (number, (set, later)) in test.sets.iter().zip(&observed.points).enumerate() {
        let starts: Vec<_> = starts
            .iter()
            .filter(|it| it.set == number)
            .copied()
            .collect();
        if starts.is_empty() {
            continue;
        }
        let adviser = Adviser::new(test, set)?;
        if let Some(replay) = &mut replay {
            replay.plan(&adviser, &starts, progress)?;
        } else {
            let later: Vec<_> = later.iter().map(|point| point.chance).collect();
            trials.extend(strategies::trials(&adviser, &starts, &later, progress)?);
        }
    }

    let routes_limit = if starts.is_empty() {
        NO_STARTS
    } else {
        no_replay.unwrap_or(REPLAYED)
    };
    let mut limits = vec![NO_DRIVERS, routes_limit, ASSUMED_WAIT];
    limits.extend((!mined.is_some_and(|it| it.trips)).then_some(MINED_OTHERWISE));
    let replay = replay.filter(|_| !starts.is_empty());
    Ok(Report {
        basis: Basis::Trips,
        trip_replay: replay.map(|it| it.drive()).transpose()?,
        calibration: calibration::deciles_of_estimates(&test.sets, &observed.points),
        routes: (!trials.is_empty()).then(|| strategies::compare(&trials)),
        limits,
        ..Report::blank(test, overview, radius_m)
    })
}
