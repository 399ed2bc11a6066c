//! Each fare, with the empty time that led to it.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use super::QUEUE_S;
use crate::geo::plane::Metres;
use crate::records::read::trips::Hiring;
use crate::records::stats::track_stats::Driving;
use crate::records::track::clean::Track;
use crate::records::trips::{Group, TripSet};
use crate::records::{Records, RecordsError};

/// Outside these bounds, the meter was switched on by mistake or left running.
const RIDE_S: Range<u64> = 60..3 * 3_600;
const RIDE_M: Range<u64> = 200..300_000;

/// A stretch of a track without a passenger. It may hold gaps, as where a tracker is switched off.
pub struct EmptyRun {
    /// The indexes of its fixes in the track.
    pub fixes: Range<usize>,
    pub ends_in_fare: bool,
    /// That fare, if it was seen whole.
    pub ride: Option<Driving>,
}

pub fn empty_runs(track: &Track) -> impl Iterator<Item = EmptyRun> {
    let mut end = 0;
    let runs = track.fixes.chunk_by(|a, b| a.occupied == b.occupied);
    runs.filter_map(move |run| {
        end += run.len();
        if run[0].occupied {
            return None;
        }
        let later = &track.fixes[end..];
        let aboard = later.iter().take_while(|fix| fix.occupied).count();
        let whole = later.get(..=aboard);
        let whole = whole.filter(|fixes| fixes[1..].iter().all(|fix| fix.joined));
        Some(EmptyRun {
            fixes: end - run.len()..end,
            ends_in_fare: aboard > 0,
            ride: (whole.map(|fixes| Driving::along(track, fixes))).filter(is_likely),
        })
    })
}

pub struct TripFare {
    pub time: u32,
    pub place: Metres,
    pub hiring: Hiring,
    pub ride: Option<Driving>,
    /// `None` unless the cab's last drop-off is known.
    pub gap: Option<Gap>,
}

/// The time between a cab's drop-off and its next pick-up.
#[derive(Clone, Copy)]
pub struct Gap {
    pub from: Metres,
    pub seconds: u32,
    /// What is left after the drive from the one to the other.
    pub idle_s: u32,
    /// Whether that is much longer than is usual in this fleet.
    pub is_long: bool,
}

impl TripFare {
    /// Tells whether the cab evidently queued within `radius_m` of the pick-up, and did not cruise.
    pub fn follows_queue(&self, radius_m: f64) -> bool {
        let stayed = |gap: Gap| gap.from.distance(self.place) <= radius_m && gap.idle_s >= QUEUE_S;
        match self.hiring {
            Hiring::Stand => true,
            Hiring::Call => false,
            Hiring::Hail => self.gap.is_some_and(|gap| gap.is_long || stayed(gap)),
        }
    }
}

fn trip_fares(trips: &TripSet, group: &Group) -> impl Iterator<Item = TripFare> {
    let plane = trips.overview.plane;
    group.trips.iter().enumerate().map(move |(index, trip)| {
        let gap = group.idle_s[index].and_then(|idle_s| {
            let before = group.trips[index.checked_sub(1)?];
            Some(Gap {
                from: plane.project(before.end_place?),
                seconds: trip.time.saturating_sub(before.end_time?),
                idle_s,
                is_long: idle_s > trips.queue_s?,
            })
        });
        TripFare {
            time: trip.time,
            place: plane.project(trip.place),
            hiring: trip.hiring,
            ride: trips.odometer.ride(trip).filter(is_likely),
            gap,
        }
    })
}

fn is_likely(ride: &Driving) -> bool {
    RIDE_S.contains(&ride.seconds) && RIDE_M.contains(&ride.driven_m)
}

/// Turns the records into events on all cores, and adds those to `sum` in no particular order.
pub fn walk<T: Send, E>(
    records: &Records,
    sum: T,
    of_track: impl Fn(&Track) -> Vec<E> + Sync,
    of_trip: impl Fn(TripFare) -> Option<E> + Sync,
    add: impl Fn(&mut T, E) + Sync,
) -> Result<T, RecordsError> {
    const STAGE: &str = "queues";
    let add_all = |sum: &mut T, events: Vec<E>| {
        for event in events {
            add(sum, event);
        }
    };
    match records {
        Records::Trips(trips) => {
            let of_group = |group| trip_fares(trips, &group).filter_map(&of_trip).collect();
            trips.walk(STAGE, sum, of_group, add_all)
        }
        Records::Traces(traces) => {
            let shared = Mutex::new(sum);
            let add_track = |(): &mut (), track: &Track| {
                let events = of_track(track);
                let mut sum = shared.lock().unwrap_or_else(PoisonError::into_inner);
                add_all(&mut sum, events);
            };
            traces.walk(STAGE, || (), add_track, |(), ()| ())?;
            Ok(shared.into_inner().unwrap_or_else(PoisonError::into_inner))
        }
    }
}
