//! When each cab worked, and where its passengers went. A replay of the whole fleet needs both.

use super::free_cab::FreeCab;
use crate::records::matched::{Hail, Pass};
use crate::records::track::clean::Track;
use crate::records::track::fix::Fix;
use crate::streets::{Anchor, BlockId};

/// A cab that is silent or parked for this long has stopped working.
const BREAK_S: u32 = 1_800;

/// One cab's work between two breaks.
pub struct Shift {
    /// The drop-offs are in order of time.
    pub dropoffs: Vec<FreeCab>,
    pub until: u32,
}

/// The ride of a passenger who hailed a cab.
pub struct Ride {
    /// The block and the time are those of the passenger's [`Hail`].
    block: BlockId,
    time: u32,
    pub duration_s: u32,
    /// `None` if the ride ends off the map, or where the cab could not cruise on.
    pub destination: Option<Anchor>,
}

/// Finds the ride that followed a hail.
#[derive(Default)]
pub struct Rides(Vec<Ride>);

/// A passenger who got in at the end of a pass.
pub struct Boarding {
    pub pass: Pass,
    /// The index in the track of the first occupied fix.
    pub fix: usize,
}

impl Shift {
    /// `dropoffs` are those of the same track, in order of time.
    pub fn all_of(track: &Track, dropoffs: &[FreeCab]) -> impl Iterator<Item = Self> {
        let shifts = track.fixes.chunk_by(is_same_shift);
        shifts.filter_map(|fixes| {
            let until = fixes.last()?.time;
            let first = dropoffs.partition_point(|cab| cab.time < fixes[0].time);
            let end = dropoffs.partition_point(|cab| cab.time <= until);
            let dropoffs = dropoffs.get(first..end)?.to_vec();
            Some(Self { dropoffs, until })
        })
    }
}

impl Ride {
    /// `dropoffs` are those of the same track, in order of time.
    pub fn new(Boarding { pass, fix }: Boarding, track: &Track, dropoffs: &[FreeCab]) -> Self {
        let steps = track.fixes[fix..].array_windows();
        let aboard = steps.take_while(|[from, to]| from.occupied && is_same_shift(from, to));
        let end_time = track.fixes[fix + aboard.count()].time;
        let dropoff = dropoffs.binary_search_by_key(&end_time, |cab| cab.time);
        Self {
            block: pass.block,
            time: pass.entered,
            duration_s: end_time.saturating_sub(pass.left),
            destination: dropoff.ok().map(|index| dropoffs[index].anchor),
        }
    }
}

impl Rides {
    pub(super) fn new(mut rides: Vec<Ride>) -> Self {
        rides.sort_unstable_by_key(|ride| {
            let destination = ride.destination.map(|at| (at.edge, at.offset_m.to_bits()));
            (ride.block, ride.time, ride.duration_s, destination)
        });
        Self(rides)
    }

    pub(super) fn keep_destinations(&mut self, is_kept: impl Fn(Anchor) -> bool) {
        for ride in &mut self.0 {
            ride.destination = ride.destination.filter(|&anchor| is_kept(anchor));
        }
    }

    /// Every hail of a trace has a ride. Hails on one block in the same second share one.
    pub fn of(&self, hail: &Hail) -> Option<&Ride> {
        let key = (hail.block, hail.time);
        let index = self
            .0
            .binary_search_by_key(&key, |ride| (ride.block, ride.time));
        self.0.get(index.ok()?)
    }
}

fn is_same_shift(fix: &Fix, next: &Fix) -> bool {
    next.time - fix.time < BREAK_S
}
