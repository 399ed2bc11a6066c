//! Counts the waits and the fares at ranks, and the fares that were found elsewhere.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::fares::{self, EmptyRun, TripFare};
use super::{Area, LONG_QUEUE_S, QUEUE_S, cells_of};
use crate::geo::plane::{Metres, Plane};
use crate::records::read::trips::Hiring;
use crate::records::stats::track_stats::Driving;
use crate::records::track::clean::Track;
use crate::records::track::fix::Fix;
use crate::records::{Records, RecordsError};

const CELL_M: f64 = 250.0;
/// A standing cab's fixes may stray this far out of the circle.
const MARGIN_M: f64 = 50.0;
/// A cab that had a fare sooner was hailed as it passed.
const MIN_WAIT_S: u32 = 90;
/// A longer stay at a kerb, or at an airport, is a break or the night.
const MAX_KERB_WAIT_S: u32 = 2 * 3_600;
const MAX_WIDE_WAIT_S: u32 = 5 * 3_600;
/// After a longer silence, it is not known when a cab crossed the edge of the circle.
const MAX_SILENCE_S: u32 = 600;
/// A longer search for a street fare holds a break, as does a stand that cleaning cut out.
const MAX_EMPTY_S: u32 = 3_600;
const PARKED_S: u32 = 1_800;

#[derive(Debug, Clone, Copy, Default)]
pub struct Mean {
    pub count: u64,
    pub sum: u64,
}

impl Mean {
    pub fn add(&mut self, other: Self) {
        self.count += other.count;
        self.sum += other.sum;
    }

    fn record(&mut self, sum: u64) {
        self.add(Self { count: 1, sum });
    }
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Rides {
    pub metres: Mean,
    pub seconds: Mean,
}

impl Rides {
    fn record(&mut self, ride: Option<Driving>) {
        if let Some(ride) = ride {
            self.metres.record(ride.driven_m);
            self.seconds.record(ride.seconds);
        }
    }
}

/// The cabs that came to one rank in one slot of time.
#[derive(Debug, Clone, Default)]
pub struct QueueTally {
    /// How many waits of each length in seconds ended in a fare. The lengths are rounded.
    pub waits: BTreeMap<u32, u64>,
    /// How many of those waits cannot have been a call or a search nearby.
    pub evident: u64,
    /// The fares from the queue, with those whose wait is not known, and their rides.
    pub served: u64,
    pub rides: Rides,
    /// The fares that were hailed or called there.
    pub other_fares: u64,
    /// The cabs that waited and left empty. Only traces show them.
    pub gave_up: u64,
}

/// The fares of one slot of time that followed no long queue.
#[derive(Debug, Clone, Copy, Default)]
pub struct StreetTally {
    pub rides: Rides,
    pub empty_s: Mean,
}

pub struct Measured {
    /// For each area, the tally of each slot.
    pub queues: Vec<BTreeMap<usize, QueueTally>>,
    pub street: BTreeMap<usize, StreetTally>,
}

/// The end of a cab's stay at a rank, or a fare elsewhere.
struct Event {
    /// When the cab joined the queue, or else when it had its fare.
    time: u32,
    area: Option<usize>,
    outcome: Outcome,
    ride: Option<Driving>,
    empty_s: Option<u32>,
}

#[derive(Clone, Copy)]
enum Outcome {
    Waited { wait_s: u32, is_evident: bool },
    WaitUnknown,
    NotQueued,
    GaveUp,
}

/// A stay counts in the slot of the time at which it began, and not at all if that has none.
pub fn measure(
    records: &Records,
    areas: &[Area],
    slot_at: impl Fn(u32) -> Option<usize> + Sync,
) -> Result<Measured, RecordsError> {
    let observer = Observer::new(areas, records.overview().plane);
    let blank = Measured {
        queues: vec![BTreeMap::new(); areas.len()],
        street: BTreeMap::new(),
    };
    let with_slot = |event: Event| Some((slot_at(event.time)?, event));
    let of_track = |track: &Track| {
        let events = fares::empty_runs(track).flat_map(|run| observer.of_run(track, &run));
        events.filter_map(with_slot).collect()
    };
    let of_trip = |fare| with_slot(observer.of_trip(&fare));
    let add = |measured: &mut Measured, (slot, event): (usize, Event)| {
        if let Some(area) = event.area {
            let tally = measured.queues[area].entry(slot).or_default();
            tally.record(&event);
        }
        let is_street_fare = match event.outcome {
            Outcome::NotQueued => true,
            Outcome::Waited { wait_s, is_evident } => !is_evident || wait_s < LONG_QUEUE_S,
            Outcome::WaitUnknown | Outcome::GaveUp => false,
        };
        if is_street_fare && !event.area.is_some_and(|area| areas[area].is_wide()) {
            let tally = measured.street.entry(slot).or_default();
            tally.rides.record(event.ride);
            if let Some(empty_s) = event.empty_s.filter(|&empty_s| empty_s <= MAX_EMPTY_S) {
                tally.empty_s.record(empty_s.into());
            }
        }
    };
    fares::walk(records, blank, of_track, of_trip, add)
}

impl QueueTally {
    fn record(&mut self, event: &Event) {
        match event.outcome {
            Outcome::GaveUp => return self.gave_up += 1,
            Outcome::NotQueued => return self.other_fares += 1,
            Outcome::WaitUnknown => {}
            Outcome::Waited { wait_s, is_evident } => {
                // Rounding bounds the memory, however many fares there are.
                let step_s = if wait_s < 600 { 10 } else { 60 };
                let rounded_s = (wait_s + step_s / 2) / step_s * step_s;
                *self.waits.entry(rounded_s).or_default() += 1;
                self.evident += u64::from(is_evident);
            }
        }
        self.served += 1;
        self.rides.record(event.ride);
    }
}

struct Observer<'a> {
    areas: &'a [Area],
    plane: Plane,
    areas_by_cell: FxHashMap<(i32, i32), Vec<usize>>,
}

impl<'a> Observer<'a> {
    fn new(areas: &'a [Area], plane: Plane) -> Self {
        let mut areas_by_cell = FxHashMap::<_, Vec<_>>::default();
        for (index, &area) in areas.iter().enumerate() {
            for cell in cells_of(area, CELL_M) {
                areas_by_cell.entry(cell).or_default().push(index);
            }
        }
        Self {
            areas,
            plane,
            areas_by_cell,
        }
    }

    fn area_at(&self, place: Metres) -> Option<usize> {
        let distance_m = |index: &usize| self.areas[*index].centre.distance(place);
        let near = self.areas_by_cell.get(&place.cell(CELL_M))?.iter().copied();
        near.filter(|&index| self.areas[index].contains(place))
            .min_by(|a, b| distance_m(a).total_cmp(&distance_m(b)))
    }

    fn of_run(&self, track: &Track, run: &EmptyRun) -> Vec<Event> {
        let fixes = &track.fixes;
        let end = run.fixes.end;
        let mut events = Vec::new();
        let mut fare = run.ends_in_fare.then(|| Event {
            time: fixes[end].time,
            area: None,
            outcome: Outcome::NotQueued,
            ride: run.ride,
            empty_s: unbroken_s(track, run),
        });
        let mut next = run.fixes.start;
        while next < end {
            let first = next;
            next += 1;
            let Some(index) = self.area_at(self.plane.project(fixes[first].place)) else {
                continue;
            };
            let area = self.areas[index];
            let is_inside = |fix: &Fix| {
                area.centre.distance(self.plane.project(fix.place)) <= area.radius_m + MARGIN_M
            };
            next += (fixes[next..end].iter().take_while(|fix| is_inside(fix))).count();
            let joined = fixes[first].time;
            if let Some(fare) = fare.as_mut().filter(|_| next == end) {
                let follows_on = |index: usize| {
                    let before = index.checked_sub(1).map(|before| fixes[before].time);
                    before.is_some_and(|before| fixes[index].time - before <= MAX_SILENCE_S)
                };
                fare.area = Some(index);
                fare.outcome = Outcome::WaitUnknown;
                if follows_on(first) && (follows_on(end) || is_inside(&fixes[end])) {
                    let wait_s = fare.time - joined;
                    fare.outcome = outcome_of(area, wait_s, wait_s >= QUEUE_S);
                    fare.time = joined;
                }
            } else if fixes[next - 1].time - joined >= min_give_up_s(area) {
                events.push(Event {
                    time: joined,
                    area: Some(index),
                    outcome: Outcome::GaveUp,
                    ride: None,
                    empty_s: None,
                });
            }
        }
        events.extend(fare);
        events
    }

    fn of_trip(&self, fare: &TripFare) -> Event {
        let index = self.area_at(fare.place);
        let outcome = match (index.map(|index| self.areas[index]), fare.gap) {
            (None, _) => Outcome::NotQueued,
            _ if fare.hiring == Hiring::Call => Outcome::NotQueued,
            (Some(area), Some(gap)) if area.contains(gap.from) => {
                outcome_of(area, gap.seconds, fare.follows_queue(2.0 * area.radius_m))
            }
            // The drive out to an airport is too long to be guessed.
            (Some(area), Some(gap)) if !area.is_wide() => {
                outcome_of(area, gap.idle_s, fare.follows_queue(area.radius_m))
            }
            _ => Outcome::WaitUnknown,
        };
        let wait_s = match outcome {
            Outcome::Waited { wait_s, .. } => wait_s,
            _ => 0,
        };
        Event {
            time: fare.time.saturating_sub(wait_s),
            area: index,
            outcome,
            ride: fare.ride,
            empty_s: fare.gap.map(|gap| gap.seconds),
        }
    }
}

fn outcome_of(area: Area, wait_s: u32, is_evident: bool) -> Outcome {
    let waits_s = if area.is_wide() {
        LONG_QUEUE_S..MAX_WIDE_WAIT_S
    } else {
        MIN_WAIT_S..MAX_KERB_WAIT_S
    };
    if wait_s < waits_s.start {
        Outcome::NotQueued
    } else if wait_s > waits_s.end {
        Outcome::WaitUnknown
    } else {
        Outcome::Waited { wait_s, is_evident }
    }
}

fn min_give_up_s(area: Area) -> u32 {
    if area.is_wide() {
        LONG_QUEUE_S
    } else {
        QUEUE_S
    }
}

/// Returns the time from a drop-off to the next fare, unless the cab was parked or silent.
fn unbroken_s(track: &Track, run: &EmptyRun) -> Option<u32> {
    let fixes = track.fixes.get(run.fixes.start..=run.fixes.end)?;
    let is_unbroken = |[fix, next]: &[Fix; 2]| next.joined && next.time - fix.time < PARKED_S;
    (fixes[0].joined && fixes.array_windows().all(is_unbroken))
        .then(|| fixes[fixes.len() - 1].time - fixes[0].time)
}
