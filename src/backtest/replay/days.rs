//! Means and ratios with intervals over days. Cabs of one day share its weather and its events, so
//! it is the days that count as independent.

use std::collections::BTreeMap;

use jiff::civil::Date;
use serde::Serialize;

use crate::backtest::interval::{Z_95, four_decimals};

/// Student's t for a 95% interval, from 1 degree of freedom.
const T_95: [f64; 10] = [
    12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262, 2.228,
];

/// A measurement with its 95% interval, which one day alone does not give.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct OverDays {
    pub value: f64,
    pub low: Option<f64>,
    pub high: Option<f64>,
}

impl OverDays {
    /// Takes each cab's day and value.
    pub fn mean(cabs: impl Iterator<Item = (Date, f64)>) -> Self {
        Self::ratio(cabs.map(|(day, value)| (day, value, 1.0)))
    }

    /// Takes each cab's day, numerator and denominator, and returns the ratio of their sums.
    pub fn ratio(cabs: impl Iterator<Item = (Date, f64, f64)>) -> Self {
        let mut days = BTreeMap::<Date, (f64, f64)>::new();
        for (day, numerator, denominator) in cabs {
            let (above, below) = days.entry(day).or_default();
            *above += numerator;
            *below += denominator;
        }
        let above: f64 = days.values().map(|(above, _)| above).sum();
        let below: f64 = days.values().map(|(_, below)| below).sum();
        let below = below.max(f64::MIN_POSITIVE);
        let value = above / below;
        let residuals = days.values().map(|(above, below)| above - value * below);
        let squares: f64 = residuals.map(|residual| residual.powi(2)).sum();
        let count = days.len() as f64;
        let half = days.len().checked_sub(2).map(|index| {
            let approximate_t = Z_95 + 2.6 / (count - 1.0);
            let t = T_95.get(index).unwrap_or(&approximate_t);
            t * (squares * count / (count - 1.0)).sqrt() / below
        });
        Self {
            value: four_decimals(value),
            low: half.map(|half| four_decimals((value - half).max(0.0))),
            high: half.map(|half| four_decimals(value + half)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mean(days: &[(i8, f64)]) -> OverDays {
        let cab = |&(day, metres): &(i8, f64)| (jiff::civil::date(2024, 6, day), metres);
        OverDays::mean(days.iter().map(cab))
    }

    #[test]
    fn the_interval_is_students_over_the_days() {
        let found = mean(&[(1, 90.0), (2, 100.0), (3, 110.0)]);
        assert_eq!((found.value, found.high), (100.0, Some(124.8434)));
        let steady = mean(&[(1, 50.0), (1, 150.0), (2, 100.0), (2, 100.0)]);
        assert_eq!((steady.low, steady.high), (Some(100.0), Some(100.0)));
        assert_eq!(mean(&[(1, 50.0), (1, 150.0)]).low, None);
    }
}
