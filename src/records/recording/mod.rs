//! What a replay takes from the records: where cabs came free, and who was waiting for one.
//!
//! `traces` and `trips` each fill the same `contents`, though the hails of trips are `deferred`.
//! Traces also give the cabs' `shifts`. One rule, in `queues`, then leaves out the cabs that
//! would join a queue.

mod contents;
mod deferred;
mod free_cab;
mod queues;
mod shifts;
mod traces;
mod trips;

use super::error::RecordsError;
use super::kinds::Records;
use super::matched::BlockMap;
use super::stats::track_stats::PickupPlace;
use crate::streets::Anchor;
pub use contents::{FareTrack, Recording};
pub use deferred::DeferredHails;
pub use free_cab::FreeCab;
pub use shifts::{Rides, Shift};

/// If the free cabs are only a sample, it has enough at the wanted times to draw `needed_cabs` from.
pub fn record<'a>(
    records: &'a Records,
    streets: &'a BlockMap,
    pickup_place: PickupPlace,
    needed_cabs: usize,
    is_wanted: impl Fn(u32) -> bool + Sync,
) -> Result<Recording<'a>, RecordsError> {
    let (mut recording, queues) = match records {
        Records::Traces(trace_set) => traces::record(trace_set, streets, pickup_place)?,
        Records::Trips(trip_set) => {
            let dropoffs = trip_set.sample_dropoffs(needed_cabs, is_wanted)?;
            trips::record(trip_set, streets, &dropoffs)?
        }
    };
    recording
        .free_cabs
        .retain(|cab| !queues.would_queue(cab.anchor));
    let connectivity = &streets.map.graph.connectivity;
    let can_cruise = |at: Anchor| !queues.would_queue(at) && !connectivity.is_stranded(at.edge);
    for shift in &mut recording.shifts {
        shift.dropoffs.retain(|cab| can_cruise(cab.anchor));
    }
    recording.rides.keep_destinations(can_cruise);
    Ok(recording)
}
