//! Routes chosen with the mined probabilities, and scored with those of the days under test.

use indicatif::ProgressBar;
use rayon::prelude::*;
use serde::Serialize;

use super::interval::Interval;
use super::observe::{Dropoff, Observed};
use super::rules::{Rule, Start};
use super::setup::{Backtest, BacktestError, PointSet};
use crate::engine::{BuildOptions, CostMatrix, Network, PlanError, Planner, Progress, Query};
use crate::geo::great_circle::{Position, UnitVector};
use crate::traces::progress::begin;
use crate::traces::stats::estimate;

/// Fixed, so that a report can be repeated.
const SEED: u64 = 1;
const RULES: [(Rule, &str, &str); 3] = [
    (
        Rule::ProbabilityPerDistance,
        "probability_per_distance",
        "Probability ÷ distance",
    ),
    (Rule::NearestNext, "nearest_next", "Nearest point next"),
    (
        Rule::HighestProbability,
        "highest_probability",
        "Highest probability next",
    ),
];

#[derive(Debug, Serialize)]
pub struct Routes {
    pub starts: usize,
    /// Starts with no point within the limit. They cost every strategy the whole limit.
    pub out_of_reach: usize,
    /// Starts at which the search ran out of budget before its proof.
    pub unproven: usize,
    /// hailway's own first.
    pub strategies: Vec<Strategy>,
    pub best_greedy: &'static str,
    pub saving_over_best_greedy: Option<Interval>,
}

#[derive(Debug, Serialize)]
pub struct Strategy {
    pub name: &'static str,
    #[serde(skip)]
    pub label: &'static str,
    pub expected_empty_m: Interval,
    /// The share of this strategy's metres that hailway saves.
    pub saving: Option<Interval>,
}

struct Trial {
    ours_m: f64,
    rules_m: [f64; RULES.len()],
    /// Whether our route was proven. `None` where there is none.
    optimal: Option<bool>,
}

pub fn compare(
    test: &Backtest,
    observed: &Observed,
    progress: &ProgressBar,
) -> Result<Routes, BacktestError> {
    let mut starts = observed.dropoffs.clone();
    fastrand::Rng::with_seed(SEED).shuffle(&mut starts);
    starts.truncate(test.starts);
    starts.sort_by_key(|start| start.set);
    begin(progress, "routing", starts.len() as u64);
    let mut trials = Vec::new();
    for starts in starts.chunk_by(|a, b| a.set == b.set) {
        let set = starts[0].set;
        let scorer = Scorer::new(
            test,
            &test.sets[set],
            estimate::probabilities(&observed.counts[set]),
        )?;
        let results = starts
            .par_iter()
            .inspect(|_| progress.inc(1))
            .filter_map(|start| scorer.trial(start));
        trials.extend(results.collect::<Result<Vec<_>, _>>()?);
    }

    let ours: Vec<f64> = trials.iter().map(|trial| trial.ours_m).collect();
    let mut strategies = vec![Strategy {
        name: "hailway",
        label: "hailway",
        expected_empty_m: mean(&ours),
        saving: None,
    }];
    for (index, (_, name, label)) in RULES.into_iter().enumerate() {
        let theirs: Vec<f64> = trials.iter().map(|trial| trial.rules_m[index]).collect();
        strategies.push(Strategy {
            name,
            label,
            expected_empty_m: mean(&theirs),
            saving: saving(&ours, &theirs),
        });
    }
    let best = strategies[1..].iter().min_by(|a, b| {
        a.expected_empty_m
            .value
            .total_cmp(&b.expected_empty_m.value)
    });
    let with_outcome = |optimal| {
        trials
            .iter()
            .filter(|trial| trial.optimal == optimal)
            .count()
    };
    Ok(Routes {
        starts: trials.len(),
        out_of_reach: with_outcome(None),
        unproven: with_outcome(Some(false)),
        best_greedy: best.map_or("", |best| best.name),
        saving_over_best_greedy: best.and_then(|best| best.saving),
        strategies,
    })
}

/// One set of points, ready for cabs.
struct Scorer<'a> {
    test: &'a Backtest,
    set: &'a PointSet,
    places: Vec<UnitVector>,
    planner: Planner,
    mined: Vec<f64>,
    later: Vec<f64>,
}

impl<'a> Scorer<'a> {
    fn new(test: &'a Backtest, set: &'a PointSet, later: Vec<f64>) -> Result<Self, BacktestError> {
        let places: Vec<UnitVector> = set
            .points
            .iter()
            .map(|point| point.position.into())
            .collect();
        let estimated = || {
            CostMatrix::from_fn(places.len(), |from, to| {
                Some(set.estimate.metres(places[from], places[to]))
            })
        };
        let mined: Vec<_> = set.points.iter().map(|point| point.probability).collect();
        let network = Network::new(&mined, set.distances.clone().map_or_else(estimated, Ok)?)?;
        let planner = Planner::build(
            network,
            &BuildOptions::new(test.max_distance_m),
            &Progress::default(),
        )?;
        let mined = mined
            .into_iter()
            .map(|probability| probability.get())
            .collect();
        Ok(Self {
            test,
            set,
            places,
            planner,
            mined,
            later,
        })
    }

    fn trial(&self, dropoff: &Dropoff) -> Option<Result<Trial, PlanError>> {
        let (lat, lon) = dropoff.place.degrees();
        let cab = Position::from_lat_lon(lat, lon).ok()?.into();
        let start = Start {
            first_legs: self
                .places
                .iter()
                .map(|&point| self.set.estimate.metres(cab, point))
                .collect(),
            legs: self.planner.network().costs(),
            limit_m: self.test.max_distance_m,
        };
        let mut query = Query::new(start.first_legs.clone(), start.limit_m);
        query.budget = self.test.search_steps;
        let route = match self.planner.plan(&query) {
            Ok(plan) => Some(plan.route),
            Err(PlanError::NoRoute { .. }) => None,
            Err(other) => return Some(Err(other)),
        };
        let stops: Vec<_> = route
            .iter()
            .flat_map(|route| &route.stops)
            .map(|stop| stop.point.get())
            .collect();
        Some(Ok(Trial {
            ours_m: start.expected_empty_m(&stops, &self.later),
            rules_m: RULES.map(|(rule, ..)| {
                start.expected_empty_m(&start.follow(rule, &self.mined), &self.later)
            }),
            optimal: route.map(|route| route.optimal),
        }))
    }
}

fn mean_and_error(values: &[f64]) -> (f64, f64) {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let variance = values
        .iter()
        .map(|value| (value - mean).powi(2))
        .sum::<f64>()
        / (count - 1.0).max(1.0);
    (mean, (variance / count).sqrt())
}

fn mean(values: &[f64]) -> Interval {
    let (mean, error) = mean_and_error(values);
    Interval::around(mean, error)
}

/// One less the ratio of the means. Both start from the same drop-offs, so the error is that of the pairs.
fn saving(ours: &[f64], theirs: &[f64]) -> Option<Interval> {
    let their_mean = mean_and_error(theirs).0;
    let ratio = mean_and_error(ours).0 / their_mean;
    let residuals: Vec<f64> = ours
        .iter()
        .zip(theirs)
        .map(|(ours, theirs)| ours - ratio * theirs)
        .collect();
    (their_mean > 0.0)
        .then(|| Interval::around(1.0 - ratio, mean_and_error(&residuals).1 / their_mean))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_saving_that_is_the_same_at_every_start_is_certain() {
        assert_eq!(
            saving(&[80.0, 800.0], &[100.0, 1000.0]),
            Some(Interval {
                value: 0.2,
                low: 0.2,
                high: 0.2
            })
        );
        let unsure = saving(&[50.0, 110.0], &[100.0, 100.0]).unwrap();
        assert_eq!(
            unsure,
            Interval {
                value: 0.2,
                low: -0.388,
                high: 0.788
            }
        );
    }
}
