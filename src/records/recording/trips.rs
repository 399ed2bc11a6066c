//! Takes the drop-offs and the hails from trip records.

use super::contents::Recording;
use super::deferred::DeferredHails;
use super::free_cab::FreeCab;
use super::queues::QueueDistricts;
use super::shifts::Rides;
use crate::records::error::RecordsError;
use crate::records::evidence::{self, Sites, Survey};
use crate::records::matched::BlockMap;
use crate::records::stats::track_stats::{Dropoff, PickupPlace};
use crate::records::trips::TripSet;
use crate::streets::Purpose;

/// A drop-off further than this from a street is off the map.
const MAX_OFF_STREET_M: f64 = 70.0;

pub fn record<'a>(
    trips: &'a TripSet,
    streets: &'a BlockMap,
    dropoffs: &[Dropoff],
) -> Result<(Recording<'a>, QueueDistricts<'a>), RecordsError> {
    let survey = Survey {
        sites: &Sites::Blocks(streets),
        periods: 1,
        period_at: &|_, _| Some(0),
        wait_s: 0,
        pickup_place: PickupPlace::FirstOccupied,
        on_cab: &|_| (),
    };
    let mut queues = QueueDistricts::new(&streets.map, trips.overview.plane);
    let mut is_queue = Vec::new();
    for (site, block) in evidence::trips::gather(trips, &survey)?
        .sites
        .iter()
        .zip(0..)
    {
        let tally = site.counts.overall();
        let start = streets.blocks.anchor(block, 0.0);
        queues.record(start, tally.counts.pickups as i64, tally.is_queue());
        is_queue.push(tally.is_queue());
    }
    let free_cab = |&Dropoff { time, place }: &Dropoff| {
        let snap = streets.map.snap(place.position(), None, Purpose::Driving)?;
        // Which way the cab faced is not known, so the time picks a side.
        let anchor = snap.anchors[time as usize % snap.anchors.len()];
        (snap.distance_m <= MAX_OFF_STREET_M).then_some(FreeCab { time, anchor })
    };
    let recording = Recording {
        free_cabs: dropoffs.iter().filter_map(free_cab).collect(),
        hails: Vec::new(),
        deferred_hails: Some(DeferredHails {
            trips,
            streets,
            is_queue,
        }),
        tracks: None,
        shifts: Vec::new(),
        rides: Rides::default(),
        fit: None,
    };
    Ok((recording, queues))
}
