//! Routes chosen with the mined probabilities, and scored with those of the days under test.

use indicatif::ProgressBar;
use rayon::prelude::*;
use serde::Serialize;

use super::adviser::Adviser;
use super::interval::Interval;
use super::rules::RULES;
use crate::dispatch::{DispatchError, Route};
use crate::records::stats::track_stats::Dropoff;

#[derive(Debug, Serialize)]
pub struct Routes {
    pub starts: usize,
    /// Starts with no point within the limit. They cost every strategy the whole limit.
    pub out_of_reach: usize,
    /// Starts at which the search ran out of budget before its proof.
    pub unproven: usize,
    /// hailway's own strategy comes first.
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

pub struct Trial {
    ours_m: f64,
    rules_m: [f64; RULES.len()],
    /// Whether our route was proven. `None` if there is no route.
    optimal: Option<bool>,
}

/// Scores routes from the drop-offs of one set. `later` are the chances of its points on the tested days.
pub fn trials(
    adviser: &Adviser,
    starts: &[Dropoff],
    later: &[f64],
    progress: &ProgressBar,
) -> Result<Vec<Trial>, DispatchError> {
    let trial = |dropoff: &Dropoff| {
        let (cab, advice) = adviser.ask(dropoff.place.position().into(), None)?;
        let start = adviser.start(&cab)?;
        let route = advice.map(|advice| advice.best);
        let stops = route.as_ref().map(Route::places).unwrap_or_default();
        progress.inc(1);
        Ok(Trial {
            ours_m: start.expected_empty_m(&stops, later),
            rules_m: RULES.map(|rule| start.expected_empty_m(&start.follow(rule), later)),
            optimal: route.map(|route| route.is_optimal),
        })
    };
    starts.par_iter().map(trial).collect()
}

pub fn compare(trials: &[Trial]) -> Routes {
    let ours: Vec<f64> = trials.iter().map(|trial| trial.ours_m).collect();
    let mut strategies = vec![Strategy {
        name: "hailway",
        label: "hailway",
        expected_empty_m: Interval::around(mean(&ours), standard_error(&ours)),
        saving: None,
    }];
    for (index, rule) in RULES.into_iter().enumerate() {
        let theirs: Vec<f64> = trials.iter().map(|trial| trial.rules_m[index]).collect();
        strategies.push(Strategy {
            name: rule.name(),
            label: rule.label(),
            expected_empty_m: Interval::around(mean(&theirs), standard_error(&theirs)),
            saving: saving(&ours, &theirs),
        });
    }
    let mean_m = |strategy: &Strategy| strategy.expected_empty_m.value;
    let best = strategies[1..]
        .iter()
        .min_by(|a, b| mean_m(a).total_cmp(&mean_m(b)));
    let with_outcome = |optimal| {
        let outcomes = trials.iter().map(|trial| trial.optimal);
        outcomes.filter(|&outcome| outcome == optimal).count()
    };
    Routes {
        starts: trials.len(),
        out_of_reach: with_outcome(None),
        unproven: with_outcome(Some(false)),
        best_greedy: best.map_or("", |best| best.name),
        saving_over_best_greedy: best.and_then(|best| best.saving),
        strategies,
    }
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn standard_error(values: &[f64]) -> f64 {
    let count = values.len() as f64;
    let mean = mean(values);
    let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
    (squares / (count - 1.0).max(1.0) / count).sqrt()
}

/// Returns one less the ratio of the means. Both start from the same drop-offs, so the error is
/// that of the pairs.
fn saving(ours: &[f64], theirs: &[f64]) -> Option<Interval> {
    let their_mean = mean(theirs);
    let ratio = mean(ours) / their_mean;
    let pairs = ours.iter().zip(theirs);
    let residuals: Vec<f64> = pairs.map(|(ours, theirs)| ours - ratio * theirs).collect();
    let error = standard_error(&residuals) / their_mean;
    (their_mean > 0.0).then(|| Interval::around(1.0 - ratio, error))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_saving_that_is_the_same_at_every_start_is_certain() {
        let interval = |value, low, high| Some(Interval { value, low, high });
        let certain = saving(&[80.0, 800.0], &[100.0, 1000.0]);
        assert_eq!(certain, interval(0.2, 0.2, 0.2));
        let unsure = saving(&[50.0, 110.0], &[100.0, 100.0]);
        assert_eq!(unsure, interval(0.2, -0.388, 0.788));
    }
}
