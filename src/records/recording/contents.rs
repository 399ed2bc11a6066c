//! What a recording holds.

use super::deferred::DeferredHails;
use super::shifts::{Rides, Shift};
use crate::legs::osrm::Location;
use crate::records::matched::{Hail, StreetFit};
use crate::streets::{Anchor, BlockId, StreetMap};

/// A cab that has just set its passenger down.
#[derive(Debug, Clone, Copy)]
pub struct FreeCab {
    pub time: u32,
    pub anchor: Anchor,
}

/// The blocks that an empty cab drove until it found a fare.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct FareTrack {
    pub time: u32,
    pub blocks: Box<[BlockId]>,
}

pub struct Recording<'a> {
    /// Traces give every cab in order of time, and trips give a sample.
    pub free_cabs: Vec<FreeCab>,
    /// The hails of traces, by block and then by time.
    pub hails: Vec<Hail>,
    /// The hails of trips, which may be too many to hold, are read once the routes are known.
    pub deferred_hails: Option<DeferredHails<'a>>,
    /// How the drivers drove. Only traces show that.
    pub tracks: Option<Vec<FareTrack>>,
    /// When the cabs worked, and where the hails led. Both are empty for trips.
    pub shifts: Vec<Shift>,
    pub rides: Rides,
    /// How well the traces fit the streets.
    pub fit: Option<StreetFit>,
}

impl FreeCab {
    /// Where the cab is and which way it faces, as it would tell the service.
    pub fn location(&self, map: &StreetMap) -> Location {
        let Anchor { edge, offset_m } = self.anchor;
        Location {
            position: map.topology().place_on(edge, offset_m).position(),
            heading: map.topology().heading_on(edge, offset_m),
        }
    }
}
