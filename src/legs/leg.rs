//! The way from one place to another.

use crate::streets::Metric;

/// Both figures are infinite where there is no way.
#[derive(Debug, Clone, Copy, Default)]
pub struct Leg {
    pub metres: f64,
    pub seconds: f64,
}

impl Leg {
    pub fn get(self, metric: Metric) -> f64 {
        match metric {
            Metric::Distance => self.metres,
            Metric::Time => self.seconds,
        }
    }
}

/// Where the length of a leg comes from.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum LegSource {
    StraightLine,
    Matrix,
    Osrm,
    Streets,
}
