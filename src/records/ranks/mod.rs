//! The places where cabs queue, and how long they wait there.
//!
//! `fares` reads each fare from either kind of records. `find` proposes the places of ranks, and
//! `measure` counts the waits at any such places, for mining and for the backtest alike.

mod fares;
mod find;
mod measure;

pub use find::find;
pub use measure::{Mean, Measured, QueueTally, Rides, StreetTally, measure};

use crate::formats::ranks::Rank;
use crate::geo::plane::{Metres, Plane};

/// This takes in an airport's kerbs and its holding lot.
pub const WIDE_RADIUS_M: f64 = 1_800.0;
pub const KERB_RADIUS_M: f64 = 100.0;
/// A cab that was called seldom stands at the door for this long.
const QUEUE_S: u32 = 300;
/// A cab that spends less at an airport drove through, or fetched a passenger who had booked.
const LONG_QUEUE_S: u32 = 600;

/// The circle within which a cab is in a rank's queue.
#[derive(Debug, Clone, Copy)]
pub struct Area {
    pub centre: Metres,
    pub radius_m: f64,
}

impl Area {
    pub fn of(rank: &Rank, plane: &Plane) -> Self {
        Self {
            centre: plane.project(rank.position.into()),
            radius_m: rank.radius_m,
        }
    }

    pub fn is_wide(self) -> bool {
        self.radius_m >= WIDE_RADIUS_M / 2.0
    }

    pub fn contains(self, place: Metres) -> bool {
        self.centre.distance(place) <= self.radius_m
    }
}

/// Returns the cells of a grid that a circle may touch.
fn cells_of(area: Area, cell_m: f64) -> impl Iterator<Item = (i32, i32)> {
    let (x, y) = area.centre.cell(cell_m);
    let reach = (area.radius_m / cell_m).ceil() as i32;
    (x - reach..=x + reach).flat_map(move |x| (y - reach..=y + reach).map(move |y| (x, y)))
}
