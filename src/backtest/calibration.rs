//! Whether a point mined at 0.3 gives a fare on three passes in ten.

use serde::Serialize;

use super::interval::{Interval, Z_95, four_decimals};
use super::setup::PointSet;
use crate::records::stats::estimate::Counts;

const GROUPS: usize = 10;

/// A tenth of the points, by mined probability.
#[derive(Debug, Serialize)]
pub struct Decile {
    pub points: usize,
    pub pickups: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub passes: Option<u64>,
    /// The mean over the passes.
    pub mined: f64,
    pub observed: Interval,
}

/// A point's chance on the tested days, as trips give it.
#[derive(Clone, Copy)]
pub struct Estimated {
    pub chance: f64,
    pub hails: f64,
    pub observed_s: f64,
}

/// Each tenth of the `wanted` points with their mined probabilities, the lowest first.
fn grouped<T: Copy>(
    sets: &[PointSet],
    observed: &[Vec<T>],
    wanted: impl Fn(&T) -> bool,
) -> Vec<Vec<(f64, T)>> {
    let mined = sets
        .iter()
        .flat_map(|set| &set.points)
        .map(|point| point.probability.get());
    let mut points: Vec<_> = mined
        .zip(observed.iter().flatten().copied())
        .filter(|it| wanted(&it.1))
        .collect();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    let boundary = |group: usize| group * points.len() / GROUPS;
    let groups = (0..GROUPS).map(|group| points[boundary(group)..boundary(group + 1)].to_vec());
    groups.filter(|group| !group.is_empty()).collect()
}

/// The interval is that of a Poisson count of the hails. No pass is seen.
pub fn deciles_of_estimates(sets: &[PointSet], estimates: &[Vec<Estimated>]) -> Vec<Decile> {
    let decile = |group: &Vec<(f64, Estimated)>| {
        let all_s: f64 = group.iter().map(|it| it.1.observed_s).sum();
        let mean = |of: fn(&(f64, Estimated)) -> f64| {
            group.iter().map(|it| of(it) * it.1.observed_s).sum::<f64>() / all_s
        };
        let (hails, chance) = (
            group.iter().map(|it| it.1.hails).sum::<f64>(),
            mean(|it| it.1.chance),
        );
        let half = Z_95 * chance / hails.max(1.0).sqrt();
        Decile {
            points: group.len(),
            pickups: hails.round() as u64,
            passes: None,
            mined: four_decimals(mean(|it| it.0)),
            observed: Interval::rounded(chance, (chance - half).max(0.0), (chance + half).min(1.0)),
        }
    };
    grouped(sets, estimates, |it| it.observed_s > 0.0)
        .iter()
        .map(decile)
        .collect()
}

/// Points that nobody passed are left out.
pub fn deciles(sets: &[PointSet], counts: &[Vec<Counts>]) -> Vec<Decile> {
    let decile = |group: &Vec<(f64, Counts)>| {
        let counts = Counts::sum(group.iter().map(|(_, counts)| *counts));
        let expected: f64 = group
            .iter()
            .map(|(mined, counts)| mined * counts.passes as f64)
            .sum();
        Decile {
            points: group.len(),
            pickups: counts.pickups,
            passes: Some(counts.passes),
            mined: four_decimals(expected / counts.passes as f64),
            observed: wilson(counts),
        }
    };
    grouped(sets, counts, |it| it.passes > 0)
        .iter()
        .map(decile)
        .collect()
}

fn wilson(counts: Counts) -> Interval {
    let passes = counts.passes as f64;
    let (rate, spread) = (counts.pickups as f64 / passes, Z_95 * Z_95 / passes);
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
        assert_eq!(
            wilson(Counts {
                pickups: 1,
                passes: 10
            }),
            expected
        );
    }
}
