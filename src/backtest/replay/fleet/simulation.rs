//! Drives a fleet through one stretch of time.
//!
//! The cab that is furthest behind in time always moves next, and never further than the next
//! waiting passenger. So cabs ask in order of time, and a passenger goes to the first that arrives.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::sync::Arc;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::odometer::{Mileage, Odometer};
use super::stretches::WorkingCab;
use crate::backtest::replay::drivers::Drivers;
use crate::backtest::replay::line::{Line, SPEED_M_S, Span};
use crate::backtest::replay::passengers::{Meeting, Passengers};
use crate::backtest::setup::Backtest;
use crate::dispatch::active::{Rivals, SharedRoutes};
use crate::dispatch::{Amount, CabRequest, DispatchError, Dispatcher, Objective, Start};
use crate::records::matched::{BlockMap, MAX_WAIT_S};
use crate::records::recording::{FreeCab, Rides};
use crate::records::track::clock::Clock;
use crate::streets::Anchor;

/// A cruising follower asks again this often, as dispatch apps do.
pub const ASK_EVERY_S: f64 = 120.0;
/// An imitated driver's line is drawn anew this often, so that it keeps to the time of day.
const REDRAW_EVERY_S: f64 = 1_800.0;
/// A cab with no route waits this long before it tries again.
const IDLE_S: f64 = 60.0;
/// A shorter line counts as none, so that time always moves on.
const MIN_LINE_M: f64 = 1.0;

/// What all runs share.
pub struct City<'a> {
    pub test: &'a Backtest,
    pub streets: &'a BlockMap,
    pub drivers: &'a Drivers<'a>,
    pub passengers: &'a Passengers,
    pub rides: &'a Rides,
}

pub struct CabResult {
    pub follows: bool,
    pub fares: u32,
    pub mileage: Mileage,
}

struct Cab {
    id: String,
    follows: bool,
    time: f64,
    until: f64,
    anchor: Anchor,
    /// What the cab will drive before it needs a new line.
    ahead: VecDeque<Span>,
    /// The passenger whom the cab reaches at `time`, unless another cab is there sooner.
    reaches: Option<usize>,
    rng: Rng,
    fares: u32,
    odometer: Odometer,
}

struct Simulation<'a> {
    city: &'a City<'a>,
    routes: SharedRoutes,
    taken: FxHashSet<usize>,
}

/// The first `followers` of the cabs follow hailway, and the others drive as real drivers did.
pub fn run(
    city: &City,
    working: &[WorkingCab],
    followers: usize,
    mut rng: Rng,
) -> Result<Vec<CabResult>, DispatchError> {
    let cab = |(index, working): (usize, &WorkingCab)| Cab {
        id: index.to_string(),
        follows: index < followers,
        time: working.start.time.into(),
        until: working.until.into(),
        anchor: working.start.anchor,
        ahead: VecDeque::new(),
        reaches: None,
        rng: rng.fork(),
        fares: 0,
        odometer: Odometer::default(),
    };
    let mut cabs: Vec<_> = working.iter().enumerate().map(cab).collect();
    let mut simulation = Simulation {
        city,
        routes: SharedRoutes::new(cabs.len()),
        taken: FxHashSet::default(),
    };
    // The bits of positive numbers sort as the numbers do.
    let event = |index: usize, cab: &Cab| Reverse((cab.time.to_bits(), index));
    let first_events = cabs.iter().enumerate();
    let mut events: BinaryHeap<_> = first_events.map(|(index, cab)| event(index, cab)).collect();
    while let Some(Reverse((_, index))) = events.pop() {
        let cab = &mut cabs[index];
        if (cab.until - cab.time) * SPEED_M_S >= MIN_LINE_M {
            simulation.step(cab)?;
            events.push(event(index, cab));
        } else {
            simulation.forget(cab);
        }
    }
    let result = |cab: Cab| CabResult {
        follows: cab.follows,
        fares: cab.fares,
        mileage: cab.odometer.mileage,
    };
    Ok(cabs.into_iter().map(result).collect())
}

impl Simulation<'_> {
    fn step(&mut self, cab: &mut Cab) -> Result<(), DispatchError> {
        if let Some(passenger) = cab.reaches.take()
            && self.taken.insert(passenger)
        {
            self.carry(cab, passenger);
        } else if let Some(span) = cab.ahead.pop_front() {
            self.drive(cab, span);
        } else {
            let line = self.next_line(cab)?;
            if line.length_m() < MIN_LINE_M {
                cab.time += IDLE_S;
            } else {
                cab.ahead = line.spans.into();
            }
        }
        Ok(())
    }

    /// Drives to the end of `span`, or to the first passenger on it.
    fn drive(&self, cab: &mut Cab, mut span: Span) {
        let City {
            streets,
            passengers,
            ..
        } = self.city;
        let first = passengers
            .met_on(&span, cab.time, MAX_WAIT_S)
            .filter(|meeting| !self.taken.contains(&meeting.passenger))
            .min_by(|a, b| a.along_m.total_cmp(&b.along_m));
        if let Some(Meeting { passenger, along_m }) = first {
            cab.reaches = Some(passenger);
            cab.ahead.push_front(Span {
                block: span.block,
                along_m: along_m..span.along_m.end,
            });
            span.along_m.end = along_m;
        }
        cab.odometer.record(streets, &span, cab.time);
        cab.time += span.length_m() / SPEED_M_S;
        cab.anchor = streets.blocks.anchor(span.block, span.along_m.end);
    }

    fn carry(&self, cab: &mut Cab, passenger: usize) {
        self.forget(cab);
        cab.fares += 1;
        cab.ahead.clear();
        cab.odometer.end_cruise();
        if let Some(ride) = self.city.rides.of(self.city.passengers.hail(passenger)) {
            cab.time += f64::from(ride.duration_s);
            match ride.destination {
                Some(destination) => cab.anchor = destination,
                // The cab drives back from out of town, to where it found the fare.
                None => cab.time += f64::from(ride.duration_s),
            }
        }
    }

    fn forget(&self, cab: &Cab) {
        if cab.follows {
            self.routes
                .lock()
                .forget(&cab.id, Some(cab.time), cab.time, cab.time);
        }
    }

    /// Returns the line that a cab drives until it next needs one.
    fn next_line(&self, cab: &mut Cab) -> Result<Line, DispatchError> {
        let free = FreeCab {
            time: cab.time as u32,
            anchor: cab.anchor,
        };
        let left_s = cab.until - cab.time;
        if cab.follows {
            let length_m = left_s.min(ASK_EVERY_S) * SPEED_M_S;
            Ok(self.ask(cab, free)?.cut_to(length_m))
        } else {
            let length_m = left_s.min(REDRAW_EVERY_S) * SPEED_M_S;
            let line = self.city.drivers.line(free, length_m, &mut cab.rng);
            Ok(line.cut_to(length_m))
        }
    }

    /// Asks as `/recommend` does with a `cab_id`. The line is empty if there is no route.
    fn ask(&self, cab: &Cab, free: FreeCab) -> Result<Line, DispatchError> {
        let City { test, streets, .. } = self.city;
        let Ok(period) = test.catalog.period_at(Some(Clock::timestamp(free.time))) else {
            return Ok(Line::default());
        };
        let points = Arc::clone(&test.catalog.points[period]);
        let dispatcher = Dispatcher::new(points, Objective::Distance);
        let place = free.location(&streets.map);
        let limit = Amount::Metres(test.max_distance_m);
        let mut request = dispatcher.resolve(CabRequest {
            among_others: true,
            heading: place.heading,
            with_line: true,
            ..CabRequest::new(Start::At(place.position), limit)
        })?;
        let rivals = Rivals {
            routes: &self.routes,
            planned_cabs: std::slice::from_ref(&cab.id),
            at_s: cab.time,
        };
        match dispatcher.advise(&mut request, Some(rivals)) {
            Ok(advice) => {
                self.routes
                    .lock()
                    .set(&cab.id, advice.to_remember, cab.time, cab.time);
                Ok(Line::along(&advice.best.drive.path, &streets.blocks))
            }
            Err(DispatchError::NoRoute(_)) => Ok(Line::default()),
            Err(other) => Err(other),
        }
    }
}
