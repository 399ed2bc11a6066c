//! What a matrix measures, and in which unit.

use crate::engine::MAX_COST;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Quantity {
    Distance,
    Duration,
}

/// So many metres or seconds.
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
        let singular = word.strip_suffix('s').filter(|it| it.len() > 1);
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

    /// The cost in metres or seconds. An error reads on from the value.
    pub fn convert(self, value: f64) -> Result<f64, &'static str> {
        // Rounded, so that 1.237 km is the very number that 1237 m is.
        let cost = match self == Self::BASE {
            true => value,
            false => (value * self.0 * 1e6).round() / 1e6,
        };
        match cost {
            _ if (0.0..=MAX_COST).contains(&cost) => Ok(cost),
            ..0.0 => Err("is negative"),
            _ => Err("is too large"),
        }
    }
}
