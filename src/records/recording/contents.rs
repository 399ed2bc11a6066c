//! What a recording holds.

use super::deferred::DeferredHails;
use super::free_cab::FreeCab;
use super::shifts::{Rides, Shift};
use crate::records::matched::{Hail, StreetFit};
use crate::streets::BlockId;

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
