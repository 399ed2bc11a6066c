//! Positions on the Earth and the straight-line distance between them.

/// Mean radius of the Earth.
pub const EARTH_RADIUS_M: f64 = 6_371_008.8;

/// A WGS 84 position whose coordinates are known to be in range.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Position {
    lat: f64,
    lon: f64,
}

/// A coordinate that is not on the Earth.
#[derive(Debug, Clone, Copy, PartialEq, thiserror::Error)]
pub enum PositionError {
    #[error("latitude {0} is not between -90 and 90")]
    Latitude(f64),
    #[error("longitude {0} is not between -180 and 180")]
    Longitude(f64),
}

impl Position {
    pub fn from_lat_lon(lat: f64, lon: f64) -> Result<Self, PositionError> {
        if !(-90.0..=90.0).contains(&lat) {
            return Err(PositionError::Latitude(lat));
        }
        if !(-180.0..=180.0).contains(&lon) {
            return Err(PositionError::Longitude(lon));
        }
        Ok(Self { lat, lon })
    }

    /// Clamps coordinates that only rounding can have put out of range.
    pub(super) fn clamped(lat: f64, lon: f64) -> Self {
        Self {
            lat: lat.clamp(-90.0, 90.0),
            lon: lon.clamp(-180.0, 180.0),
        }
    }

    pub fn lat(self) -> f64 {
        self.lat
    }

    pub fn lon(self) -> f64 {
        self.lon
    }

    pub fn distance_m(self, other: Self) -> f64 {
        UnitVector::from(self).distance_m(other.into())
    }
}

/// A position with its trigonometry done, for measuring many distances from it.
#[derive(Debug, Clone, Copy)]
pub struct UnitVector([f64; 3]);

impl From<Position> for UnitVector {
    fn from(position: Position) -> Self {
        let (sin_lat, cos_lat) = position.lat.to_radians().sin_cos();
        let (sin_lon, cos_lon) = position.lon.to_radians().sin_cos();
        Self([cos_lat * cos_lon, cos_lat * sin_lon, sin_lat])
    }
}

impl UnitVector {
    /// The haversine distance: half the chord is the root of the haversine.
    pub fn distance_m(self, other: Self) -> f64 {
        let half_chord = self.squared_chord(other).sqrt() / 2.0;
        2.0 * EARTH_RADIUS_M * half_chord.min(1.0).asin()
    }

    /// The squared chord grows with the distance, and is quicker to find.
    pub fn squared_chord(self, other: Self) -> f64 {
        let [x, y, z] = [0, 1, 2].map(|axis| self.0[axis] - other.0[axis]);
        x * x + y * y + z * z
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(lat: f64, lon: f64) -> Position {
        Position::from_lat_lon(lat, lon).unwrap()
    }

    #[test]
    fn a_degree_is_as_long_across_the_date_line() {
        let degree = EARTH_RADIUS_M.to_radians();
        assert!((at(10.0, 5.0).distance_m(at(11.0, 5.0)) - degree).abs() < 1e-6);
        assert!((at(0.0, 179.5).distance_m(at(0.0, -179.5)) - degree).abs() < 1e-6);
    }

    #[test]
    fn coordinates_off_the_earth_are_refused() {
        let swapped = Position::from_lat_lon(-122.4, 37.8);
        assert_eq!(swapped, Err(PositionError::Latitude(-122.4)));
        assert!(Position::from_lat_lon(0.0, f64::NAN).is_err());
    }
}
