//! How far real drivers drove empty, by the Kaplan–Meier estimate.
//!
//! A cruise that ends without a fare that counts shows only that the search was at least that long.
//! The mean is cut off at the distance limit, as the cost of a route is.

use serde::Serialize;

use super::interval::{Interval, four_decimals};

const STEPS: usize = 1000;
const STEPS_PER_CURVE_POINT: usize = 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    FareAtPoint,
    FareElsewhere,
    LostFromView,
}

/// The number of cruises for each step of length and each [`Ending`]. The last step is past the limit.
pub struct Cruises {
    step_m: f64,
    ended: Vec<[u64; 3]>,
}

#[derive(Debug, Serialize)]
pub struct Drivers {
    pub cruises: u64,
    /// The share is of the fares that were found within the limit.
    pub share_of_fares_at_points: f64,
    pub every_fare: Counted,
    pub fares_at_points: Counted,
}

#[derive(Debug, Serialize)]
pub struct Counted {
    pub empty_m: Interval,
    /// The share still empty, at even steps from 0 to the limit.
    #[serde(skip)]
    pub still_empty: Vec<f64>,
}

impl Cruises {
    pub fn new(limit_m: f64) -> Self {
        Self {
            step_m: limit_m / STEPS as f64,
            ended: vec![[0; 3]; STEPS + 1],
        }
    }

    pub fn record(&mut self, metres: f64, ending: Ending) {
        let step = (metres / self.step_m).round() as usize;
        self.ended[step.min(STEPS)][ending as usize] += 1;
    }

    pub fn merge(&mut self, other: &Self) {
        let theirs = other.ended.iter().flatten();
        for (ours, theirs) in self.ended.iter_mut().flatten().zip(theirs) {
            *ours += theirs;
        }
    }

    pub fn summary(&self) -> Drivers {
        let total = |ending: Ending| {
            let steps = self.ended[..STEPS].iter();
            steps.map(|step| step[ending as usize]).sum::<u64>() as f64
        };
        let at_points = total(Ending::FareAtPoint);
        let elsewhere = total(Ending::FareElsewhere);
        Drivers {
            cruises: self.ended.iter().flatten().sum(),
            share_of_fares_at_points: four_decimals(at_points / (at_points + elsewhere).max(1.0)),
            every_fare: self.counting(&[Ending::FareAtPoint, Ending::FareElsewhere]),
            fares_at_points: self.counting(&[Ending::FareAtPoint]),
        }
    }

    /// Returns the area under the curve of cabs still empty, with Greenwood's variance.
    fn counting(&self, fares: &[Ending]) -> Counted {
        let mut cruising = self.ended.iter().flatten().sum::<u64>() as f64;
        let mut empty = 1.0;
        let mut curve = Vec::with_capacity(STEPS);
        for step in &self.ended[..STEPS] {
            let found: f64 = fares.iter().map(|&fare| step[fare as usize] as f64).sum();
            empty *= 1.0 - found / cruising.max(1.0);
            curve.push((empty, found / (cruising * (cruising - found)).max(1.0)));
            cruising -= step.iter().sum::<u64>() as f64;
        }
        let mut area_m = 0.0;
        let mut variance = 0.0;
        for (empty, uncertainty) in curve.iter().rev() {
            area_m += empty * self.step_m;
            variance += area_m * area_m * uncertainty;
        }
        let samples = curve
            .chunks(STEPS_PER_CURVE_POINT)
            .filter_map(|steps| steps.last().map(|&(empty, _)| empty));
        Counted {
            empty_m: Interval::around(area_m, variance.sqrt()),
            still_empty: [1.0].into_iter().chain(samples).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fare_that_does_not_count_only_ends_the_watching() {
        let mut cruises = Cruises::new(1000.0);
        cruises.record(100.0, Ending::FareAtPoint);
        cruises.record(200.0, Ending::FareElsewhere);
        cruises.record(500.0, Ending::FareAtPoint);
        cruises.record(4000.0, Ending::FareAtPoint);
        let drivers = cruises.summary();
        assert_eq!(
            drivers.every_fare.empty_m.value,
            (100.0 + 200.0 + 500.0 + 1000.0) / 4.0
        );
        assert_eq!(
            drivers.fares_at_points.empty_m.value,
            100.0 + 0.75 * 400.0 + 0.375 * 500.0
        );
        // With nothing hidden, Greenwood's error is the plain one: a deviation of 350 over root 4.
        assert_eq!(drivers.every_fare.empty_m.high, 450.0 + 1.96 * 175.0);
    }
}
