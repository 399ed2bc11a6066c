//! Proposes the places of ranks: where many fares follow a long stand.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::fares::{self, EmptyRun, TripFare};
use super::{Area, KERB_RADIUS_M, QUEUE_S, WIDE_RADIUS_M, cells_of};
use crate::geo::plane::{Metres, Plane};
use crate::records::stats::queue::queued_long;
use crate::records::stats::track_stats::Driving;
use crate::records::track::clean::Track;
use crate::records::track::fix::Fix;
use crate::records::{Records, RecordsError};

const MIN_FARES: i64 = 10;
const MAX_RANKS: usize = 300;
const FINE_CELL_M: f64 = 50.0;
const COARSE_CELL_M: f64 = 300.0;
/// Few fares in town go this far in a straight line, and most from an airport do.
const LONG_RIDE_M: u64 = 8_000;
/// A wide rank has at least this share of all fares in its circle.
const MIN_WIDE_PERCENT: i64 = 40;
/// Most of its fares start this near to each other, unlike those of a suburb that calls its cabs.
const KERBS_M: f64 = 600.0;

/// What one fare says of the place where it began.
struct Vote {
    pickup: Metres,
    stood_at_kerb: bool,
    /// Where the cab waited, if its wait was like that at an airport.
    holding_lot: Option<Metres>,
}

/// Sums of whole metres, so that the order of adding cannot matter.
#[derive(Clone, Copy, Default)]
struct Sum {
    count: i64,
    east_m: i64,
    north_m: i64,
}

impl Sum {
    fn add(&mut self, other: Self) {
        self.count += other.count;
        self.east_m += other.east_m;
        self.north_m += other.north_m;
    }

    fn mean(self) -> Metres {
        Metres {
            east: self.east_m as f64 / self.count as f64,
            north: self.north_m as f64 / self.count as f64,
        }
    }
}

struct Grid {
    cell_m: f64,
    cells: FxHashMap<(i32, i32), Sum>,
}

impl Grid {
    fn new(cell_m: f64) -> Self {
        let cells = FxHashMap::default();
        Self { cell_m, cells }
    }

    fn add(&mut self, place: Metres) {
        let cell = self.cells.entry(place.cell(self.cell_m)).or_default();
        cell.add(Sum {
            count: 1,
            east_m: place.east.round() as i64,
            north_m: place.north.round() as i64,
        });
    }

    fn around(&self, centre: Metres, radius_m: f64) -> Sum {
        let area = Area { centre, radius_m };
        let cells = cells_of(area, self.cell_m).filter_map(|cell| self.cells.get(&cell));
        let mut sum = Sum::default();
        for &cell in cells.filter(|cell| area.contains(cell.mean())) {
            sum.add(cell);
        }
        sum
    }

    /// Returns the middle of the places around each cell that has enough, the densest first.
    fn peaks(&self, radius_m: f64) -> Vec<Metres> {
        let around = |cell: &Sum| self.around(cell.mean(), radius_m);
        let sums = self.cells.values().map(around);
        let mut sums: Vec<_> = sums.filter(|sum| sum.count >= MIN_FARES).collect();
        sums.sort_unstable_by_key(|sum| (Reverse(sum.count), sum.east_m, sum.north_m));
        sums.into_iter().map(Sum::mean).collect()
    }
}

struct Votes {
    all_pickups: Grid,
    airport_pickups: Grid,
    holding_lots: Grid,
    kerbs: Grid,
}

/// Returns the wide areas and then the kerbs, none inside another. Only their waits can confirm them.
pub fn find(records: &Records) -> Result<Vec<Area>, RecordsError> {
    let plane = &records.overview().plane;
    let blank = Votes {
        all_pickups: Grid::new(COARSE_CELL_M),
        airport_pickups: Grid::new(COARSE_CELL_M),
        holding_lots: Grid::new(FINE_CELL_M),
        kerbs: Grid::new(FINE_CELL_M),
    };
    let of_track = |track: &Track| {
        let fares = fares::empty_runs(track).filter(|run| run.ends_in_fare);
        fares.map(|run| vote_of_run(track, &run, plane)).collect()
    };
    let votes = fares::walk(records, blank, of_track, vote_of_trip, Votes::add)?;
    let mut areas = votes.wide_areas();
    let radius_m = KERB_RADIUS_M;
    for centre in votes.kerbs.peaks(FINE_CELL_M) {
        let is_apart = |other: &Area| other.centre.distance(centre) > other.radius_m + radius_m;
        if areas.len() < MAX_RANKS && areas.iter().all(is_apart) {
            areas.push(Area { centre, radius_m });
        }
    }
    Ok(areas)
}

impl Votes {
    fn add(&mut self, vote: Vote) {
        self.all_pickups.add(vote.pickup);
        if vote.stood_at_kerb {
            self.kerbs.add(vote.pickup);
        }
        if let Some(lot) = vote.holding_lot {
            self.airport_pickups.add(vote.pickup);
            self.holding_lots.add(lot);
        }
    }

    fn wide_areas(&self) -> Vec<Area> {
        let radius_m = WIDE_RADIUS_M;
        let lots = self.holding_lots.peaks(FINE_CELL_M);
        let mut areas: Vec<Area> = Vec::new();
        for kerbs in self.airport_pickups.peaks(KERBS_M) {
            let queued = self.airport_pickups.around(kerbs, KERBS_M).count;
            let all = self.all_pickups.around(kerbs, radius_m).count;
            let is_apart = |other: &Area| other.centre.distance(kerbs) > 2.0 * radius_m;
            if queued * 100 >= all * MIN_WIDE_PERCENT && areas.iter().all(is_apart) {
                let lot = lots.iter().find(|lot| lot.distance(kerbs) < radius_m);
                areas.extend(lot.map(|&centre| Area { centre, radius_m }));
            }
        }
        areas
    }
}

fn vote_of_run(track: &Track, run: &EmptyRun, plane: &Plane) -> Vote {
    let fixes = &track.fixes[run.fixes.clone()];
    let last = &fixes[fixes.len() - 1];
    let stay_within = |radius_m: f64| {
        let is_near = |fix: &&Fix| track.distance(fix, last) <= radius_m;
        &fixes[fixes.len() - fixes.iter().rev().take_while(is_near).count()..]
    };
    let holding_lot = queued_long(track, run.fixes.end).then(|| {
        // A third of the way through its wait, a cab has arrived and has not yet been called up.
        let stay = stay_within(WIDE_RADIUS_M);
        let time = stay[0].time + (last.time - stay[0].time) / 3;
        &stay[stay.partition_point(|fix| fix.time <= time) - 1]
    });
    let is_like_airport =
        |lot: &&Fix| track.distance(lot, last) > 2.0 * KERB_RADIUS_M || is_long(run.ride);
    Vote {
        pickup: plane.project(last.place),
        stood_at_kerb: last.time - stay_within(KERB_RADIUS_M)[0].time >= QUEUE_S,
        holding_lot: (holding_lot.filter(is_like_airport)).map(|lot| plane.project(lot.place)),
    }
}

fn vote_of_trip(fare: TripFare) -> Option<Vote> {
    let is_like_airport = fare.follows_queue(WIDE_RADIUS_M) && is_long(fare.ride);
    fare.gap.map(|_| Vote {
        pickup: fare.place,
        stood_at_kerb: fare.follows_queue(KERB_RADIUS_M),
        holding_lot: is_like_airport.then_some(fare.place),
    })
}

fn is_long(ride: Option<Driving>) -> bool {
    ride.is_some_and(|ride| ride.straight_m >= LONG_RIDE_M)
}
