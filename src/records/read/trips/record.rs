//! One row of a file of trips.

use std::hash::Hash;

use crate::geo::heading::Heading;
use crate::geo::plane::Coordinate;
use crate::records::read::store::Record;

/// The heading and the hiring take the low bits of a word, and the file's number the rest.
const FILE_SHIFT: u32 = 11;

/// How the cab got its fare. A fare counts as a hail unless the file says otherwise.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Hiring {
    Hail,
    Stand,
    Call,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Trip {
    /// The time of the pick-up, in seconds since 1970.
    pub time: u32,
    pub place: Coordinate,
    pub hiring: Hiring,
    /// The way that the cab set off, if its path is known.
    pub heading: Option<Heading>,
    pub end_time: Option<u32>,
    pub end_place: Option<Coordinate>,
    /// The length, in whatever unit the file uses.
    pub distance: Option<f32>,
    /// What the trip cost. A negative amount reverses an earlier charge.
    pub amount: Option<f32>,
    /// The number of the file that holds the row.
    pub file: u32,
}

impl Trip {
    pub fn is_reversal(&self) -> bool {
        self.amount.is_some_and(|amount| amount < 0.0)
    }

    /// Returns the times and places, which every row about one trip has in common. The places are
    /// cut to 32-bit floats, since one of two files may store them so.
    pub fn journey(&self) -> impl Ord + Hash + use<> {
        let rounded = |place: Coordinate| {
            let (lat, lon) = place.degrees();
            [lat, lon].map(|degrees| (degrees as f32).to_bits())
        };
        let places = [Some(self.place), self.end_place].map(|place| place.map(rounded));
        (self.time, self.end_time, places)
    }

    /// Returns a random number that depends on the trip alone, and not on the order of the rows.
    pub fn hash(&self) -> u64 {
        let [time, lat, lon, _, end_time, end_lat, end_lon, ..] = self.pack();
        let mix = |hash, word| fastrand::Rng::with_seed(hash ^ u64::from(word)).u64(..);
        [lat, lon, end_lat, end_lon, time, end_time]
            .into_iter()
            .fold(0, mix)
    }

    /// Orders trips by their start, and tells any two different ones apart.
    pub fn sort_key(&self) -> impl Ord + use<> {
        let [time, _, _, flags, end_time, _, _, distance, amount] = self.pack();
        let end_place = self.end_place.unwrap_or_default();
        (
            time,
            self.place,
            flags % (1 << FILE_SHIFT),
            end_time,
            end_place,
            distance,
            amount,
            self.file,
        )
    }
}

/// What is not known is packed as 0. The heading keeps only its whole degrees.
impl Record for Trip {
    type Words = [u32; 9];

    fn time(&self) -> u32 {
        self.time
    }

    fn pack(&self) -> Self::Words {
        let heading = self
            .heading
            .map_or(0, |heading| heading.degrees() as u32 + 1);
        let [lat, lon] = self.place.to_bits();
        let [end_lat, end_lon] = self.end_place.unwrap_or_default().to_bits();
        [
            self.time,
            lat,
            lon,
            self.file << FILE_SHIFT | heading << 2 | self.hiring as u32,
            self.end_time.unwrap_or(0),
            end_lat,
            end_lon,
            self.distance.unwrap_or(0.0).to_bits(),
            self.amount.unwrap_or(0.0).to_bits(),
        ]
    }

    fn unpack(words: Self::Words) -> Self {
        let [
            time,
            lat,
            lon,
            flags,
            end_time,
            end_lat,
            end_lon,
            distance,
            amount,
        ] = words;
        let heading_and_hiring = flags % (1 << FILE_SHIFT);
        let end = [end_lat, end_lon];
        Self {
            time,
            place: Coordinate::from_bits([lat, lon]),
            hiring: match heading_and_hiring & 3 {
                0 => Hiring::Hail,
                1 => Hiring::Stand,
                _ => Hiring::Call,
            },
            heading: Heading::from_degrees(f64::from(heading_and_hiring >> 2) - 1.0),
            end_time: (end_time > 0).then_some(end_time),
            end_place: (end != [0, 0]).then(|| Coordinate::from_bits(end)),
            distance: (distance != 0).then(|| f32::from_bits(distance)),
            amount: (amount != 0).then(|| f32::from_bits(amount)),
            file: flags >> FILE_SHIFT,
        }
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
            amount: None,
            file: 0,
        };
        let full = Trip {
            hiring: Hiring::Call,
            heading: Heading::from_degrees(0.0),
            end_time: Some(90),
            end_place: Some(bare.place),
            distance: Some(0.44),
            amount: Some(-5.5),
            file: 70_000,
            ..bare
        };
        for trip in [bare, full] {
            assert_eq!(Trip::unpack(trip.pack()), trip);
        }
    }
}
