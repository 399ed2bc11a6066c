//! Drives hailway's lines and those of the greedy rules past the pick-ups of trip records.

use indicatif::ProgressBar;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::backtest::adviser::Adviser;
use crate::backtest::observe::Dropoff;
use crate::backtest::replay::{
    AdviceFindings, Assumptions, FreeCab, Line, Passengers, SPEED_M_S, StreetAdviser,
};
use crate::backtest::setup::{Backtest, BacktestError};
use crate::records::matched::Hail;
use crate::records::read::trips::{Hiring, Trip};
use crate::records::track::clock::QUARTER_S;
use crate::records::trips::{Fares, Locator, TripSet, WAIT_S};
use crate::streets::{BlockId, Blocks, Purpose, StreetMap};

/// A drop-off further than this from a street is off the map.
const OFF_MAP_M: f64 = 70.0;
/// Cabs that come free in a square this wide with a queue in it join that queue, and do not cruise.
const QUEUE_CELL_M: f64 = 1_000.0;

pub struct TripReplay<'a> {
    test: &'a Backtest,
    trips: &'a TripSet<'a>,
    map: &'a StreetMap,
    blocks: &'a Blocks,
    fares: Fares,
    /// Each cab's start time and lines.
    cabs: Vec<(u32, Vec<Line>)>,
    queue_cells: FxHashSet<(i32, i32)>,
}

impl<'a> TripReplay<'a> {
    pub fn new(
        test: &'a Backtest,
        trips: &'a TripSet,
        (map, blocks): (&'a StreetMap, &'a Blocks),
    ) -> Result<Self, BacktestError> {
        let fares = Fares::count(
            trips,
            (&Locator::Blocks(map, blocks), blocks.count()),
            |_| Some(0),
            0,
        )?;
        let mut queued = rustc_hash::FxHashMap::<_, i64>::default();
        for (site, block) in fares.sites.iter().zip(0..).filter(|it| it.0.pickups() > 0) {
            let anchor = blocks.anchor(block, 0.0);
            let place = trips
                .overview
                .plane
                .project(map.topology().place_on(anchor.edge, 0.0));
            let sign = if site.is_queue { 1 } else { -1 };
            *queued.entry(place.cell(QUEUE_CELL_M)).or_default() += sign * site.pickups() as i64;
        }
        let queue_cells = queued
            .into_iter()
            .filter(|it| it.1 > 0)
            .map(|it| it.0)
            .collect();
        Ok(Self {
            test,
            trips,
            map,
            blocks,
            fares,
            cabs: Vec::new(),
            queue_cells,
        })
    }

    /// `None` off the map, at an airport or the like, and where the trips end before a cruise could.
    pub fn free_cab(&self, &Dropoff { time, place, .. }: &Dropoff) -> Option<FreeCab> {
        let (overview, cruise_s) = (
            &self.trips.overview,
            (self.test.max_distance_m / SPEED_M_S) as u32,
        );
        let last_quarter = time.saturating_add(cruise_s) / QUARTER_S * QUARTER_S;
        overview.quarters.binary_search(&last_quarter).ok()?;
        let is_queued = self
            .queue_cells
            .contains(&overview.plane.project(place).cell(QUEUE_CELL_M));
        let snap = self.map.snap(place.position(), None, Purpose::Driving)?;
        // Which way the cab faced is not known.
        let anchor = snap.anchors[time as usize % snap.anchors.len()];
        (!is_queued && snap.distance_m <= OFF_MAP_M).then_some(FreeCab { time, anchor })
    }

    pub fn plan(
        &mut self,
        adviser: &Adviser,
        starts: &[Dropoff],
        progress: &ProgressBar,
    ) -> Result<(), BacktestError> {
        let adviser = StreetAdviser {
            adviser,
            map: self.map,
            blocks: self.blocks,
        };
        let cabs = starts
            .par_iter()
            .filter_map(|start| self.free_cab(start))
            .map(|cab| {
                progress.inc(1);
                Ok((cab.time, adviser.lines(cab)?))
            });
        let cabs: Result<Vec<_>, BacktestError> = cabs.collect();
        self.cabs.extend(cabs?);
        Ok(())
    }

    pub fn drive(self) -> Result<AdviceFindings, BacktestError> {
        let passengers = Passengers::new(self.hails_near_lines()?, self.blocks);
        let assumed = Assumptions {
            longest_wait_s: WAIT_S,
            limit_m: self.test.max_distance_m,
        };
        let trial = |(time, lines): &(u32, Vec<Line>)| {
            let drive = |line| passengers.drive(&[(*time, line)], assumed)[0];
            (
                self.trips.overview.clock.local(*time).date(),
                lines.iter().map(drive).collect(),
            )
        };
        Ok(AdviceFindings::new(
            &self.cabs.iter().map(trial).collect::<Vec<_>>(),
            WAIT_S,
        ))
    }

    /// Only those whom some cab might meet are kept, so that a year of trips fits in memory.
    fn hails_near_lines(&self) -> Result<Vec<Hail>, BacktestError> {
        let mut passed = FxHashSet::<(BlockId, u32)>::default();
        for (start, lines) in &self.cabs {
            for line in lines {
                let mut time = f64::from(*start);
                for span in &line.0 {
                    let first = time as u32 / QUARTER_S;
                    time += span.length_m() / SPEED_M_S;
                    let last = (time + f64::from(WAIT_S)) as u32 / QUARTER_S;
                    passed.extend((first..=last).map(|quarter| (span.block, quarter)));
                }
            }
        }
        let locator = Locator::Blocks(self.map, self.blocks);
        let hail = |trip: &Trip| {
            let (location, _) = locator
                .locate(trip)
                .filter(|_| trip.hiring == Hiring::Hail)?;
            let block = location.site as BlockId;
            let is_met = passed.contains(&(block, trip.time / QUARTER_S));
            (is_met && !self.fares.sites[location.site].is_queue)
                .then_some(Hail::with_unknown_wait(block, location.anchor?, trip.time))
        };
        let of_group = |trips: &[Trip]| trips.iter().filter_map(hail).collect::<Vec<_>>();
        let mut hails = self.trips.walk(
            "replaying",
            Vec::new(),
            |it| of_group(&it.trips),
            Vec::extend,
        )?;
        hails.sort_unstable_by_key(|hail: &Hail| (hail.block, hail.time));
        Ok(hails)
    }
}
