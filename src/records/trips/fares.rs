//! Counts the fares at each site, and tells the sites at which cabs queue.
//!
//! Trips show no empty cab passing, so nothing says how long a passenger had stood there. Each is
//! taken to have waited for [`WAIT_S`].

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::clean::Group;
use super::locate::{Location, Locator, PARTS};
use super::set::TripSet;
use crate::records::read::trips::{Hiring, Trip};
use crate::records::trace_set::TraceSetError;

/// About the mean of the waits that full traces give.
pub const WAIT_S: u32 = 200;
/// An airport's kerbs are judged together, in squares of three such cells.
const CELL_M: f64 = 200.0;
const FEWEST_FOR_A_QUEUE: u64 = 10;

/// The chance that someone is waiting, where so many are on average.
pub fn chance_of_any(mean_waiting: f64) -> f64 {
    1.0 - (-mean_waiting).exp()
}

/// The fares at one site in some hours.
#[derive(Debug, Clone, Copy, Default)]
pub struct Slot {
    pub pickups: u64,
    hail_parts: u64,
    stand_parts: u64,
    /// Of the cabs whose idle time is known: their number, the sum of those times up to the wait in
    /// question, and the fares that came within it.
    pub idle_cabs: u64,
    pub idle_s: u64,
    pub quick_fares: u64,
}

/// Fares whose idle time is known, and those of them that followed a queue.
#[derive(Debug, Clone, Copy, Default)]
struct Votes {
    all: u64,
    queued: u64,
}

impl Votes {
    fn add(self, other: Self) -> Self {
        Self {
            all: self.all + other.all,
            queued: self.queued + other.queued,
        }
    }

    /// By two standard deviations, so that a few slow fares do not erase a hotspot.
    fn mostly_queued(self) -> bool {
        self.all >= FEWEST_FOR_A_QUEUE && self.queued > self.all / 2 + self.all.isqrt()
    }
}

#[derive(Debug, Clone, Default)]
pub struct SiteFares {
    pub slots: BTreeMap<usize, Slot>,
    /// The sum over the pick-ups in the slots of the whole metres from the start of the block.
    pub along_m: u64,
    /// Most fares here follow a long idle time, so one more cab could not simply take one.
    pub is_queue: bool,
    votes: Votes,
    cell: Option<(i32, i32)>,
}

impl SiteFares {
    pub fn pickups(&self) -> u64 {
        self.slots.values().map(|slot| slot.pickups).sum()
    }

    /// Whether cabs stand here, so that their idle time was a wait at this site.
    pub fn is_rank(&self) -> bool {
        let stand_parts: u64 = self.slots.values().map(|slot| slot.stand_parts).sum();
        self.is_queue || stand_parts * 2 > self.pickups() * u64::from(PARTS)
    }

    /// The passengers in a slot whom one more cab could have had. Those who walked to a stand count
    /// only for a cab that is sent to the stand.
    pub fn hails(&self, slot: &Slot, is_known_rank: bool) -> f64 {
        let parts = slot.hail_parts + slot.stand_parts * u64::from(is_known_rank);
        f64::from(!self.is_queue) * parts as f64 / f64::from(PARTS)
    }
}

pub struct Fares {
    pub sites: Vec<SiteFares>,
    /// The pick-ups of all hours that lie on some site.
    pub located: u64,
    cells: FxHashMap<(i32, i32), Votes>,
}

struct Fare {
    trip: Trip,
    idle_s: Option<u32>,
    slot: Option<usize>,
    drawn: Location,
    other_side: Option<Location>,
}

impl Fares {
    /// `slot_at` gives the slot of a time that counts. `wait_s` is the wait at a rank that is in question.
    pub fn count(
        trip_set: &TripSet,
        (locator, sites): (&Locator, usize),
        slot_at: impl Fn(u32) -> Option<usize> + Sync,
        wait_s: u32,
    ) -> Result<Self, TraceSetError> {
        let locate = |group: Group| {
            let fare = |(trip, idle_s): (Trip, _)| {
                let (drawn, other_side) = locator.locate(&trip)?;
                Some(Fare {
                    trip,
                    idle_s,
                    slot: slot_at(trip.time),
                    drawn,
                    other_side,
                })
            };
            group
                .trips
                .into_iter()
                .zip(group.idle_s)
                .filter_map(fare)
                .collect()
        };
        let blank = Self {
            sites: vec![SiteFares::default(); sites],
            located: 0,
            cells: FxHashMap::default(),
        };
        let mut fares = trip_set.walk("counting", blank, locate, |all, fares: Vec<Fare>| {
            for fare in &fares {
                all.vote(fare, trip_set);
                all.record(fare, locator, wait_s);
            }
        })?;
        for site in &mut fares.sites {
            let around = site.cell.into_iter().flat_map(|(x, y)| {
                (-1..=1).flat_map(move |dx| (-1..=1).map(move |dy| (x + dx, y + dy)))
            });
            let around = around.filter_map(|cell| fares.cells.get(&cell).copied());
            let is_near_queue = around.fold(Votes::default(), Votes::add).mostly_queued();
            // A street that cabs leave at once is no part of the queue beside it.
            site.is_queue = site.votes.mostly_queued()
                || (is_near_queue && site.votes.queued * 4 >= site.votes.all);
        }
        Ok(fares)
    }

    /// Fares of all hours have a say, since at night cabs are idle for long everywhere.
    fn vote(&mut self, fare: &Fare, trip_set: &TripSet) {
        self.located += 1;
        let idle = fare
            .idle_s
            .zip(trip_set.queue_s)
            .filter(|_| fare.trip.hiring != Hiring::Call);
        let vote = idle.map(|(idle_s, queue_s)| Votes {
            all: 1,
            queued: u64::from(idle_s > queue_s),
        });
        let cell = trip_set
            .overview
            .plane
            .project(fare.trip.place)
            .cell(CELL_M);
        for location in [fare.drawn].iter().chain(&fare.other_side) {
            let site = &mut self.sites[location.site];
            site.votes = site.votes.add(vote.unwrap_or_default());
            site.cell = site.cell.max(Some(cell));
        }
        if let Some(vote) = vote {
            let votes = self.cells.entry(cell).or_default();
            *votes = votes.add(vote);
        }
    }

    fn record(&mut self, fare: &Fare, locator: &Locator, wait_s: u32) {
        let Some(slot) = fare.slot else { return };
        for location in [fare.drawn].iter().chain(&fare.other_side) {
            let slot = self.sites[location.site].slots.entry(slot).or_default();
            match fare.trip.hiring {
                Hiring::Hail => slot.hail_parts += u64::from(location.parts),
                Hiring::Stand => slot.stand_parts += u64::from(location.parts),
                Hiring::Call => {}
            }
        }
        let site = &mut self.sites[fare.drawn.site];
        if let (Locator::Blocks(_, blocks), Some(anchor)) = (locator, fare.drawn.anchor) {
            site.along_m += blocks.along_m(anchor) as u64;
        }
        let slot = site.slots.entry(slot).or_default();
        slot.pickups += 1;
        if let Some(idle_s) = fare.idle_s.filter(|_| fare.trip.hiring != Hiring::Call) {
            slot.idle_cabs += 1;
            slot.idle_s += u64::from(idle_s.min(wait_s));
            slot.quick_fares += u64::from(idle_s <= wait_s);
        }
    }
}
