//! What a matrix measures, and in which unit.

use crate::engine::MAX_COST;
use crate::formats::number::NumberError;

/// Why a cell is not a cost. The message continues a sentence that starts with the cell's text.
#[derive(Debug, thiserror::Error)]
pub enum CostError {
    #[error(transparent)]
    Number(#[from] NumberError),
    #[error("is negative")]
    Negative,
    #[error("is too large")]
    TooLarge,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Quantity {
    Distance,
    Duration,
}

/// A unit, given as its length in metres or seconds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Unit(f64);

impl Quantity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Distance => "distances",
            Self::Duration => "durations",
        }
    }

    pub fn unit(self, word: &str) -> Option<Unit> {
        let word = word.to_lowercase();
        let singular = word.strip_suffix('s').filter(|stem| stem.len() > 1);
        Some(Unit(match (self, singular.unwrap_or(&word)) {
            (Self::Distance, "m" | "metre" | "meter") => 1.0,
            (Self::Distance, "km" | "kilometre" | "kilometer") => 1_000.0,
            (Self::Distance, "mi" | "mile") => 1_609.344,
            (Self::Distance, "ft" | "foot" | "feet") => 0.3048,
            (Self::Duration, "ms" | "millisecond") => 0.001,
            (Self::Duration, "s" | "sec" | "second") => 1.0,
            (Self::Duration, "min" | "minute") => 60.0,
            (Self::Duration, "h" | "hour") => 3_600.0,
            _ => return None,
        }))
    }
}

impl Unit {
    pub const BASE: Self = Self(1.0);
    pub const KILOMETRE: Self = Self(1_000.0);

    /// Converts `value` to metres or seconds.
    pub fn convert(self, mut value: f64) -> Result<f64, CostError> {
        if self != Self::BASE {
            // Rounding makes 1.237 km exactly equal to 1237 m.
            value = (value * self.0 * 1e6).round() / 1e6;
        }
        match value {
            0.0..=MAX_COST => Ok(value),
            ..0.0 => Err(CostError::Negative),
            _ => Err(CostError::TooLarge),
        }
    }
}
