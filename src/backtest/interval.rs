//! Measurements with their confidence intervals.

/// Half of a 95% interval, in standard errors.
pub const Z_95: f64 = 1.96;

/// A measurement with its 95% confidence interval.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize)]
pub struct Interval {
    pub value: f64,
    pub low: f64,
    pub high: f64,
}

impl Interval {
    pub fn around(value: f64, standard_error: f64) -> Self {
        let half = Z_95 * standard_error;
        Self::rounded(value, value - half, value + half)
    }

    pub fn rounded(value: f64, low: f64, high: f64) -> Self {
        let [value, low, high] = [value, low, high].map(four_decimals);
        Self { value, low, high }
    }
}

pub fn four_decimals(number: f64) -> f64 {
    (number * 1e4).round() / 1e4
}
