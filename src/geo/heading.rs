//! A direction of travel.

use super::plane::Coordinate;

/// Degrees clockwise from north, from 0 up to 360.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Heading(f32);

impl Heading {
    /// Returns `None` outside 0 to 360.
    pub fn from_degrees(degrees: f64) -> Option<Self> {
        let is_in_range = (0.0..=360.0).contains(&degrees);
        is_in_range.then(|| Self(degrees.abs() as f32 % 360.0))
    }

    /// Returns the direction to a place nearby, or `None` if the two are the same.
    pub fn between(from: Coordinate, to: Coordinate) -> Option<Self> {
        let (north, east) = from.units_to(to);
        let (lat, _) = from.degrees();
        let east = east * lat.to_radians().cos();
        let degrees = east.atan2(north).to_degrees().rem_euclid(360.0);
        Self::from_degrees(degrees).filter(|_| from != to)
    }

    pub fn degrees(self) -> f32 {
        self.0
    }

    pub fn reversed(self) -> Self {
        Self((self.0 + 180.0) % 360.0)
    }

    /// Degrees to the right, from -180 to 180.
    pub fn turn_to(self, other: Self) -> f32 {
        (other.0 - self.0 + 540.0) % 360.0 - 180.0
    }
}
