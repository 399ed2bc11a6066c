//! Takes the drop-offs, the hails, the shifts and the drivers' own tracks from GPS logs.

use super::contents::{FareTrack, Recording};
use super::free_cab::FreeCab;
use super::queues::QueueDistricts;
use super::shifts::{Boarding, Ride, Rides, Shift};
use crate::records::error::RecordsError;
use crate::records::matched::{BlockMap, CruiseMatcher, HailLog, StreetFit};
use crate::records::stats::track_stats::PickupPlace;
use crate::records::trace_set::TraceSet;
use crate::streets::matching::MatchingNetwork;

/// Of more fares than this, only a sample lends its tracks to the replayed drivers.
const MAX_TRACKS: usize = 300_000;
/// A longer empty drive usually holds a break, or the way back from out of town.
const MAX_TRACK_M: f64 = 10_000.0;

/// One thread's share of the work.
struct Recorder<'a> {
    matcher: CruiseMatcher<'a>,
    log: HailLog,
    free_cabs: Vec<FreeCab>,
    tracks: Vec<FareTrack>,
    shifts: Vec<Shift>,
    rides: Vec<Ride>,
}

pub fn record<'a>(
    traces: &TraceSet,
    BlockMap { map, blocks }: &'a BlockMap,
    pickup_place: PickupPlace,
) -> Result<(Recording<'a>, QueueDistricts<'a>), RecordsError> {
    let network = MatchingNetwork::new(map);
    let one_in = traces.overview.all_pickups() / MAX_TRACKS + 1;
    let blank = || {
        let recorder = Recorder {
            matcher: CruiseMatcher::new(&network, blocks, pickup_place),
            log: HailLog::new(blocks.count()),
            free_cabs: Vec::new(),
            tracks: Vec::new(),
            shifts: Vec::new(),
            rides: Vec::new(),
        };
        (recorder, QueueDistricts::new(map, traces.overview.plane))
    };
    let add_track = |(recorder, queues): &mut (Recorder, QueueDistricts), track: &_| {
        let mut dropoffs = Vec::new();
        let mut boardings = Vec::new();
        recorder.matcher.for_each_cruise(track, |cruise| {
            let time = cruise.passes[0].entered;
            recorder.log.record(&cruise);
            if cruise.follows_dropoff {
                let anchor = cruise.start;
                dropoffs.push(FreeCab { time, anchor });
            }
            let Some(fare) = cruise.fare else { return };
            queues.record(fare.anchor, 1, fare.follows_queue);
            if let Some(&pass) = cruise.passes.last().filter(|_| cruise.ends_in_hail()) {
                boardings.push(Boarding {
                    pass,
                    fix: fare.fix,
                });
            }
            let passed = || cruise.passes.iter().map(|pass| pass.block);
            let length_m: f64 = passed().map(|block| blocks.length_m(block)).sum();
            // A replayed driver can only be hailed, so imitating a drive to a rank would be unfair.
            let is_cruising =
                cruise.ends_in_hail() && !fare.follows_queue && length_m < MAX_TRACK_M;
            if is_cruising && (time as usize).is_multiple_of(one_in) {
                let blocks = passed().collect();
                recorder.tracks.push(FareTrack { time, blocks });
            }
        });
        let ride = |boarding| Ride::new(boarding, track, &dropoffs);
        recorder.rides.extend(boardings.into_iter().map(ride));
        recorder.shifts.extend(Shift::all_of(track, &dropoffs));
        recorder.free_cabs.extend(dropoffs);
    };
    let (mut all, queues) = traces.walk(
        "matching",
        blank,
        add_track,
        |(all, queues), (more, more_queues)| {
            all.matcher.quality.add(more.matcher.quality);
            all.log.merge(more.log);
            all.free_cabs.extend(more.free_cabs);
            all.tracks.extend(more.tracks);
            all.shifts.extend(more.shifts);
            all.rides.extend(more.rides);
            queues.merge(more_queues);
        },
    )?;
    let order = |cab: &FreeCab| (cab.time, cab.anchor.edge, cab.anchor.offset_m.to_bits());
    all.free_cabs.sort_unstable_by_key(order);
    all.tracks.sort_unstable();
    all.shifts
        .sort_unstable_by_key(|shift| (shift.dropoffs.first().map(order), shift.until));
    let recording = Recording {
        free_cabs: all.free_cabs,
        hails: all.log.into_hails(),
        deferred_hails: None,
        tracks: Some(all.tracks),
        shifts: all.shifts,
        rides: Rides::new(all.rides),
        fit: Some(StreetFit::of_fixes(
            all.matcher.quality,
            &traces.overview,
            map,
        )),
    };
    Ok((recording, queues))
}
