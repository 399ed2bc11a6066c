//! Tells where a cab that comes free would join a queue and not cruise, as at an airport.

use rustc_hash::FxHashMap;

use crate::geo::plane::Plane;
use crate::records::stats::queue::cells_around;
use crate::streets::{Anchor, StreetMap};

const DISTRICT_M: f64 = 1_000.0;

pub struct QueueDistricts<'a> {
    map: &'a StreetMap,
    plane: Plane,
    /// For each district, the fares that followed a queue, less those that did not.
    balances: FxHashMap<(i32, i32), i64>,
}

impl<'a> QueueDistricts<'a> {
    pub fn new(map: &'a StreetMap, plane: Plane) -> Self {
        Self {
            map,
            plane,
            balances: FxHashMap::default(),
        }
    }

    pub fn record(&mut self, at: Anchor, fares: i64, follow_queue: bool) {
        let balance = self.balances.entry(self.district(at)).or_default();
        *balance += if follow_queue { fares } else { -fares };
    }

    pub fn merge(&mut self, other: Self) {
        for (district, balance) in other.balances {
            *self.balances.entry(district).or_default() += balance;
        }
    }

    /// Returns whether most fares followed a queue, in this district and the eight around it.
    pub fn would_queue(&self, at: Anchor) -> bool {
        let nearby = cells_around(self.district(at)).filter_map(|cell| self.balances.get(&cell));
        nearby.sum::<i64>() > 0
    }

    fn district(&self, at: Anchor) -> (i32, i32) {
        let place = self.map.topology().place_on(at.edge, at.offset_m);
        self.plane.project(place).cell(DISTRICT_M)
    }
}
