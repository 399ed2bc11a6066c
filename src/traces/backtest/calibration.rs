//! Whether a point mined at 0.3 gives a fare on three passes in ten.

use serde::Serialize;

use super::interval::{Interval, Z_95, four_decimals};
use super::setup::PointSet;
use crate::traces::stats::estimate::Counts;

const GROUPS: usize = 10;

/// A tenth of the points, by mined probability.
#[derive(Debug, Serialize)]
pub struct Decile {
    pub points: usize,
    pub pickups: u64,
    pub passes: u64,
    /// The mean over the passes.
    pub mined: f64,
    pub observed: Interval,
}

/// The lowest first. Points that nobody passed are left out.
pub fn deciles(sets: &[PointSet], counts: &[Vec<Counts>]) -> Vec<Decile> {
    let mined = sets
        .iter()
        .flat_map(|set| &set.points)
        .map(|point| point.probability.get());
    let mut points: Vec<_> = mined
        .zip(counts.iter().flatten().copied())
        .filter(|(_, counts)| counts.passes > 0)
        .collect();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    let boundary = |group: usize| group * points.len() / GROUPS;
    let groups = (0..GROUPS).map(|group| &points[boundary(group)..boundary(group + 1)]);
    let decile = |group: &[(f64, Counts)]| {
        let counts = Counts::sum(group.iter().map(|(_, counts)| *counts));
        let expected: f64 = group
            .iter()
            .map(|(mined, counts)| mined * counts.passes as f64)
            .sum();
        Decile {
            points: group.len(),
            pickups: counts.pickups,
            passes: counts.passes,
            mined: four_decimals(expected / counts.passes as f64),
            observed: wilson(counts),
        }
    };
    groups
        .filter(|group| !group.is_empty())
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
