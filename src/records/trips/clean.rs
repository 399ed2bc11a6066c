//! Drops the trips that cannot be right, and works out how long a cab was idle before each.

use std::collections::BTreeMap;

use super::profile::Profile;
use crate::geo::plane::{Coordinate, Metres};
use crate::records::read::trips::Trip;
use crate::records::track::clock::QUARTER_S;

/// No cab of the same city starts so far from its middle.
const FAR_M: f64 = 200_000.0;
/// A meter that ran for less than both was switched on by mistake.
const MIN_TRIP_S: u32 = 60;
const MIN_TRIP_M: f64 = 50.0;
/// The speed of an empty cab, along the straight line.
const APPROACH_M_S: f64 = 7.0;
/// A longer gap between two trips lies between shifts.
const MAX_GAP_S: i64 = 4 * 3600;

/// How many trips each rule removed.
#[derive(Debug, Clone, Copy, Default)]
pub struct Removed {
    pub stray_dates: u64,
    pub far_away: u64,
    pub duplicates: u64,
    pub reversed: u64,
    pub went_nowhere: u64,
}

impl Removed {
    pub fn add(&mut self, other: Self) {
        self.stray_dates += other.stray_dates;
        self.far_away += other.far_away;
        self.duplicates += other.duplicates;
        self.reversed += other.reversed;
        self.went_nowhere += other.went_nowhere;
    }
}

/// The trips of one group that cleaning kept.
pub struct Group {
    /// The trips are in order of time.
    pub trips: Vec<Trip>,
    /// For each trip, the time since the cab's last drop-off, less the time to drive from there.
    pub idle_s: Vec<Option<u32>>,
    pub is_one_cab: bool,
    pub removed: Removed,
}

impl Group {
    pub fn clean(mut trips: Vec<Trip>, is_one_cab: bool, profile: &Profile) -> Self {
        let plane = &profile.plane;
        let is_exact = profile.zones.is_none();
        let is_far = |place: Coordinate| plane.project(place).distance(Metres::default()) > FAR_M;
        let went_nowhere = |trip: &Trip| {
            let is_brief = |end| end - trip.time < MIN_TRIP_S;
            let is_near = |end| plane.distance(trip.place, end) < MIN_TRIP_M;
            is_exact && trip.end_time.is_some_and(is_brief) && trip.end_place.is_some_and(is_near)
        };
        let mut removed = Removed {
            duplicates: profile.copies.remove(&mut trips),
            reversed: remove_reversed(&mut trips),
            ..Removed::default()
        };
        let mut previous = None;
        trips.retain_mut(|trip| {
            let ride = Trip {
                amount: None,
                file: 0,
                ..*trip
            };
            let is_repeated = previous.replace(ride) == Some(ride);
            trip.end_place = trip.end_place.filter(|&place| !is_far(place));
            let rule = if profile.stray_quarters.contains(&(trip.time / QUARTER_S)) {
                &mut removed.stray_dates
            } else if is_far(trip.place) {
                &mut removed.far_away
            // Between zones, two cabs may well make the same trip.
            } else if is_repeated && (is_one_cab || is_exact) {
                &mut removed.duplicates
            } else if went_nowhere(trip) {
                &mut removed.went_nowhere
            } else {
                return true;
            };
            *rule += 1;
            false
        });
        if let Some(step) = profile.time_step {
            step.spread(&mut trips);
        }
        let shows_idling = is_one_cab && profile.time_step.is_none();
        // Rounded times can make a trip seem to start before the last one ended.
        let overlap_s = i64::from(if profile.times_are_rounded {
            QUARTER_S
        } else {
            0
        });
        let idle_s = |index: usize| {
            let before = trips[index.checked_sub(1)?];
            let trip = trips[index];
            let gap_s = i64::from(trip.time) - i64::from(before.end_time?);
            let approach_s = plane.distance(before.end_place?, trip.place) / APPROACH_M_S;
            (shows_idling && (-overlap_s..=MAX_GAP_S).contains(&gap_s))
                .then_some((gap_s as f64 - approach_s) as u32)
        };
        Self {
            idle_s: (0..trips.len()).map(idle_s).collect(),
            trips,
            is_one_cab,
            removed,
        }
    }
}

/// Removes each reversal, and one charge of the same amount for the same journey if there is one.
/// Returns the number of rows removed.
fn remove_reversed(trips: &mut Vec<Trip>) -> u64 {
    let before = trips.len();
    let charge = |trip: &Trip| (trip.journey(), trip.amount.map(|sum| sum.abs().to_bits()));
    let mut unmatched = BTreeMap::<_, u64>::new();
    for reversal in trips.extract_if(.., |trip| trip.is_reversal()) {
        *unmatched.entry(charge(&reversal)).or_default() += 1;
    }
    if unmatched.is_empty() {
        return 0;
    }
    trips.retain(|trip| match unmatched.get_mut(&charge(trip)) {
        Some(reversals @ 1..) => {
            *reversals -= 1;
            false
        }
        _ => true,
    });
    (before - trips.len()) as u64
}
