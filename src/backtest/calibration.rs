//! Whether a point mined at 0.3 gives a fare on three passes in ten.

use std::sync::Arc;

use serde::Serialize;

use super::interval::{Interval, Z_95, four_decimals};
use crate::dispatch::PointSet;
use crate::records::evidence::{ASSUMED_WAIT_S, chance_of_any};
use crate::records::stats::estimate::{self, Counts};

const GROUPS: usize = 10;
/// Below this many passes, a point's observed probability is mostly the prior.
const FEW_PASSES: u64 = 20;

/// A tenth of the points, by mined probability.
#[derive(Debug, Serialize)]
pub struct Decile {
    pub points: usize,
    pub pickups: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub passes: Option<u64>,
    /// The mean mined probability, weighted by passes or by the time observed.
    pub mined: f64,
    pub observed: Interval,
}

/// What the tested days show at each point of each set.
pub enum Observations {
    Passes(Vec<Vec<Counts>>),
    /// Trips show no passes.
    Hails(Vec<Vec<HailRate>>),
}

/// A point's chance on the tested days, estimated from trips as mining estimates it.
#[derive(Clone, Copy)]
pub struct HailRate {
    chance: f64,
    pub hails: f64,
    observed_s: f64,
}

impl HailRate {
    /// `sight` is the share of the point's passengers whom a passing cab sees.
    pub fn new(hails: f64, sight: f64, observed_s: f64) -> Self {
        let waited_s = hails * f64::from(ASSUMED_WAIT_S) * sight;
        Self {
            chance: chance_of_any(waited_s / observed_s.max(1.0)),
            hails,
            observed_s,
        }
    }
}

impl Observations {
    pub fn chances(&self, set: usize) -> Vec<f64> {
        match self {
            Self::Passes(sets) => estimate::probabilities(&sets[set]),
            Self::Hails(sets) => sets[set].iter().map(|rate| rate.chance).collect(),
        }
    }

    pub fn warning(&self) -> Option<String> {
        let Self::Passes(sets) = self else {
            return None;
        };
        let points = || sets.iter().flatten();
        let seldom_passed = points().filter(|counts| counts.passes < FEW_PASSES).count();
        (seldom_passed * 2 > points().count()).then(|| {
            format!(
                "most points were passed fewer than {FEW_PASSES} times, so the scores are rough"
            )
        })
    }

    /// Leaves out the points that were not observed.
    pub fn deciles(&self, sets: &[Arc<PointSet>]) -> Vec<Decile> {
        match self {
            Self::Passes(counts) => {
                deciles(sets, counts, |counts| counts.passes > 0, decile_of_passes)
            }
            Self::Hails(rates) => {
                deciles(sets, rates, |rate| rate.observed_s > 0.0, decile_of_hails)
            }
        }
    }
}

/// `summarise` gets a tenth of the points, each as its mined probability and its observation.
fn deciles<T: Copy>(
    sets: &[Arc<PointSet>],
    observed: &[Vec<T>],
    was_observed: fn(&T) -> bool,
    summarise: fn(&[(f64, T)]) -> Decile,
) -> Vec<Decile> {
    let mut points: Vec<_> = sets
        .iter()
        .flat_map(|set| set.points.iter())
        .map(|point| point.probability.get())
        .zip(observed.iter().flatten().copied())
        .filter(|(_, observation)| was_observed(observation))
        .collect();
    points.sort_by(|(a, _), (b, _)| a.total_cmp(b));
    let boundary = |group: usize| group * points.len() / GROUPS;
    let groups = (0..GROUPS).map(|group| &points[boundary(group)..boundary(group + 1)]);
    groups
        .filter(|group| !group.is_empty())
        .map(summarise)
        .collect()
}

/// The interval is that of a Poisson count of the hails.
fn decile_of_hails(group: &[(f64, HailRate)]) -> Decile {
    let sum = |of: fn(&(f64, HailRate)) -> f64| group.iter().map(of).sum::<f64>();
    let hails = sum(|(_, rate)| rate.hails);
    let observed_s = sum(|(_, rate)| rate.observed_s);
    let chance = sum(|(_, rate)| rate.chance * rate.observed_s) / observed_s;
    let half = Z_95 * chance / hails.max(1.0).sqrt();
    Decile {
        points: group.len(),
        pickups: hails.round() as u64,
        passes: None,
        mined: four_decimals(sum(|(mined, rate)| mined * rate.observed_s) / observed_s),
        observed: Interval::rounded(chance, (chance - half).max(0.0), (chance + half).min(1.0)),
    }
}

fn decile_of_passes(group: &[(f64, Counts)]) -> Decile {
    let counts = Counts::sum(group.iter().map(|&(_, counts)| counts));
    let expected = group
        .iter()
        .map(|(mined, counts)| mined * counts.passes as f64);
    Decile {
        points: group.len(),
        pickups: counts.pickups,
        passes: Some(counts.passes),
        mined: four_decimals(expected.sum::<f64>() / counts.passes as f64),
        observed: wilson(counts),
    }
}

/// Returns the share of passes with a pick-up, and its Wilson score interval.
fn wilson(counts: Counts) -> Interval {
    let passes = counts.passes as f64;
    let rate = counts.pickups as f64 / passes;
    let spread = Z_95 * Z_95 / passes;
    let middle = (rate + spread / 2.0) / (1.0 + spread);
    let half = (spread * (rate * (1.0 - rate) + spread / 4.0)).sqrt() / (1.0 + spread);
    Interval::rounded(rate, (middle - half).max(0.0), middle + half)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_interval_matches_the_textbook() {
        let expected = Interval {
            value: 0.1,
            low: 0.0179,
            high: 0.4042,
        };
        let counts = Counts {
            pickups: 1,
            passes: 10,
        };
        assert_eq!(wilson(counts), expected);
    }
}
