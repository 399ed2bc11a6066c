//! One row of a file of trips.

use crate::geo::heading::Heading;
use crate::geo::plane::Coordinate;
use crate::records::track::fix::RawFix;

/// How the cab got its fare. A fare counts as a hail unless the file says otherwise.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Hiring {
    Hail,
    Stand,
    Call,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Trip {
    /// Of the pick-up, in seconds since 1970.
    pub time: u32,
    pub place: Coordinate,
    pub hiring: Hiring,
    /// The way that the cab set off, where its path is known.
    pub heading: Option<Heading>,
    pub end_time: Option<u32>,
    pub end_place: Option<Coordinate>,
    /// In whatever unit the file uses.
    pub distance: Option<f32>,
}

impl Trip {
    /// The store keeps a trip as its two ends. What is not known is 0.
    pub(super) fn to_ends(self) -> [RawFix; 2] {
        let heading = self.heading.map_or(0, |it| it.degrees() as u32 + 1);
        let pickup = RawFix {
            time: self.time,
            place: self.place,
            status: heading << 2 | self.hiring as u32,
        };
        let dropoff = RawFix {
            time: self.end_time.unwrap_or(0),
            place: self.end_place.unwrap_or_default(),
            status: self.distance.unwrap_or(0.0).to_bits(),
        };
        [pickup, dropoff]
    }

    pub(super) fn from_ends(&[pickup, dropoff]: &[RawFix; 2]) -> Self {
        Self {
            time: pickup.time,
            place: pickup.place,
            hiring: match pickup.status & 3 {
                0 => Hiring::Hail,
                1 => Hiring::Stand,
                _ => Hiring::Call,
            },
            heading: Heading::from_degrees(f64::from(pickup.status >> 2) - 1.0),
            end_time: Some(dropoff.time).filter(|&it| it > 0),
            end_place: Some(dropoff.place).filter(|&it| it != Coordinate::default()),
            distance: Some(f32::from_bits(dropoff.status)).filter(|&it| it > 0.0),
        }
    }

    /// A random number that depends on the trip alone, and so not on the order of the rows.
    pub fn lot(&self) -> u64 {
        let end = self.end_place.unwrap_or_default();
        let words = [self.place.lat, self.place.lon, end.lat, end.lon].map(i32::cast_unsigned);
        let words = words
            .into_iter()
            .chain([self.time, self.end_time.unwrap_or(0)]);
        words.fold(0, |lot, word| {
            fastrand::Rng::with_seed(lot ^ u64::from(word)).u64(..)
        })
    }

    /// Orders trips by their start, and tells any two different ones apart.
    pub fn key(&self) -> [(u32, Coordinate, u32); 2] {
        self.to_ends().map(|end| (end.time, end.place, end.status))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_trip_comes_back_from_the_store_with_what_was_unknown() {
        let bare = Trip {
            time: 7,
            place: Coordinate { lat: -5, lon: 9 },
            hiring: Hiring::Hail,
            heading: None,
            end_time: None,
            end_place: None,
            distance: None,
        };
        let full = Trip {
            hiring: Hiring::Call,
            heading: Heading::from_degrees(0.0),
            end_time: Some(90),
            end_place: Some(bare.place),
            distance: Some(0.44),
            ..bare
        };
        for trip in [bare, full] {
            assert_eq!(Trip::from_ends(&trip.to_ends()), trip);
        }
    }
}
