//! Compact coordinates, and a flat map on which distances between them are cheap.

use super::great_circle::{EARTH_RADIUS_M, Position};

const UNITS_PER_DEGREE: f64 = 1e7;
const HALF_TURN: i64 = 1_800_000_000;

/// A position in ten-millionths of a degree: exact, ordered, and half the size of two floats.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Coordinate {
    pub lat: i32,
    pub lon: i32,
}

impl From<Position> for Coordinate {
    fn from(position: Position) -> Self {
        let units = |degrees: f64| (degrees * UNITS_PER_DEGREE).round() as i32;
        Self {
            lat: units(position.lat()),
            lon: units(position.lon()),
        }
    }
}

impl Coordinate {
    /// Latitude, then longitude.
    pub fn degrees(self) -> (f64, f64) {
        (
            f64::from(self.lat) / UNITS_PER_DEGREE,
            f64::from(self.lon) / UNITS_PER_DEGREE,
        )
    }

    pub fn position(self) -> Position {
        let (lat, lon) = self.degrees();
        Position::clamped(lat, lon)
    }

    pub fn to_bits(self) -> [u32; 2] {
        [self.lat, self.lon].map(i32::cast_unsigned)
    }

    pub fn from_bits(bits: [u32; 2]) -> Self {
        let [lat, lon] = bits.map(u32::cast_signed);
        Self { lat, lon }
    }

    /// Returns the units north and east to another coordinate, the short way round.
    pub fn units_to(self, other: Self) -> (f64, f64) {
        let east = wrapped(i64::from(other.lon) - i64::from(self.lon));
        (f64::from(other.lat) - f64::from(self.lat), east as f64)
    }

    /// The coordinate that lies `share` of the way to a near one.
    pub fn towards(self, other: Self, share: f64) -> Self {
        let (north, east) = self.units_to(other);
        Self {
            lat: (f64::from(self.lat) + north * share).round() as i32,
            lon: wrapped(i64::from(self.lon) + (east * share).round() as i64) as i32,
        }
    }
}

/// Metres east and north of a [`Plane`]'s origin.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Metres {
    pub east: f64,
    pub north: f64,
}

impl Metres {
    pub fn distance(self, other: Self) -> f64 {
        ((self.east - other.east).powi(2) + (self.north - other.north).powi(2)).sqrt()
    }

    /// The position that lies `share` of the way to `other`.
    pub fn towards(self, other: Self, share: f64) -> Self {
        Self {
            east: self.east + (other.east - self.east) * share,
            north: self.north + (other.north - self.north) * share,
        }
    }

    pub fn distance_to_segment(self, start: Self, end: Self) -> f64 {
        self.distance(start.towards(end, self.share_of_segment(start, end)))
    }

    /// How far along a segment its nearest position lies, from 0 to 1.
    pub fn share_of_segment(self, start: Self, end: Self) -> f64 {
        let east = end.east - start.east;
        let north = end.north - start.north;
        let along = (self.east - start.east) * east + (self.north - start.north) * north;
        let share = along / (east * east + north * north).max(f64::MIN_POSITIVE);
        share.clamp(0.0, 1.0)
    }

    /// The square of a grid that holds this position.
    pub fn cell(self, size_m: f64) -> (i32, i32) {
        (
            (self.east / size_m).floor() as i32,
            (self.north / size_m).floor() as i32,
        )
    }
}

/// An equirectangular projection, true to well under 1% across a city.
#[derive(Debug, Clone, Copy)]
pub struct Plane {
    origin: Coordinate,
    unit: Metres,
}

impl Plane {
    /// Centres the map on the median of `places`, which stray fixes do not move.
    pub fn around(places: impl Iterator<Item = Coordinate>) -> Self {
        let (mut lats, mut lons): (Vec<_>, Vec<_>) = places.map(|at| (at.lat, at.lon)).unzip();
        let lat = quantile(&mut lats, 0.5);
        let lon = quantile(&mut lons, 0.5);
        let origin = Coordinate { lat, lon };
        let north = EARTH_RADIUS_M.to_radians() / UNITS_PER_DEGREE;
        let (origin_lat, _) = origin.degrees();
        let east = north * origin_lat.to_radians().cos();
        Self {
            origin,
            unit: Metres { east, north },
        }
    }

    pub fn project(&self, place: Coordinate) -> Metres {
        let (north, east) = self.origin.units_to(place);
        Metres {
            east: east * self.unit.east,
            north: north * self.unit.north,
        }
    }

    pub fn place(&self, at: Metres) -> Coordinate {
        let units = |origin: i32, offset: f64| (f64::from(origin) + offset).round() as i64;
        let lat = units(self.origin.lat, at.north / self.unit.north);
        let lon = units(self.origin.lon, at.east / self.unit.east);
        Coordinate {
            lat: lat.clamp(-HALF_TURN / 2, HALF_TURN / 2) as i32,
            lon: wrapped(lon) as i32,
        }
    }

    pub fn distance(&self, from: Coordinate, to: Coordinate) -> f64 {
        self.project(from).distance(self.project(to))
    }
}

fn wrapped(lon: i64) -> i64 {
    lon.saturating_add(HALF_TURN).rem_euclid(2 * HALF_TURN) - HALF_TURN
}

/// Returns the quantile at `share`, or the default value if there are none. It reorders `values`.
pub fn quantile<T: Ord + Copy + Default>(values: &mut [T], share: f64) -> T {
    let Some(last) = values.len().checked_sub(1) else {
        return T::default();
    };
    let (_, value, _) = values.select_nth_unstable((last as f64 * share).round() as usize);
    *value
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_plane_agrees_with_the_globe_even_across_the_date_line() {
        let [a, b] = [(-16.80, 179.99), (-16.83, -179.97)]
            .map(|(lat, lon)| Position::from_lat_lon(lat, lon).unwrap());
        let plane = Plane::around([a.into()].into_iter());
        assert!((plane.distance(a.into(), b.into()) - a.distance_m(b)).abs() < 1.0);
        assert_eq!(plane.place(plane.project(b.into())), b.into());
    }
}
