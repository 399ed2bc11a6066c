//! What the replay takes from the traces: drop-offs, passengers, and the drivers' own tracks.

use rustc_hash::FxHashMap;

use super::drivers::FareTrack;
use super::passengers::Passengers;
use crate::records::matched::{Cruise, CruiseMatcher, HailLog, MatchQuality};
use crate::records::stats::trip_stats::PickupPlace;
use crate::records::trace_set::{TraceSet, TraceSetError};
use crate::streets::matching::MatchingNetwork;
use crate::streets::{Anchor, Blocks, StreetMap};

/// Of more fares than this, only a sample lends its tracks to the replayed drivers.
const MOST_TRACKS: usize = 300_000;
/// A longer empty drive was seldom all a search: it holds a break, or the way back from out of town.
const LONGEST_TRACK_M: f64 = 10_000.0;
const DISTRICT_M: f64 = 1_000.0;

/// A cab that has just set its passenger down.
#[derive(Debug, Clone, Copy)]
pub struct FreeCab {
    pub time: u32,
    pub anchor: Anchor,
}

pub struct Recording {
    /// In order of time. Those at an airport or the like are left out, since they queue and do not cruise.
    pub free_cabs: Vec<FreeCab>,
    pub passengers: Passengers,
    pub tracks: Vec<FareTrack>,
    pub quality: MatchQuality,
}

/// One thread's share.
struct Recorder<'a> {
    matcher: CruiseMatcher<'a>,
    log: HailLog,
    free_cabs: Vec<FreeCab>,
    tracks: Vec<FareTrack>,
    /// For each district, the fares that followed a queue, less those that did not.
    queued: FxHashMap<(i32, i32), i64>,
}

impl Recording {
    pub fn new(
        trace_set: &TraceSet,
        map: &StreetMap,
        blocks: &Blocks,
        pickup_place: PickupPlace,
    ) -> Result<Self, TraceSetError> {
        let network = MatchingNetwork::new(map);
        let one_in = trace_set.trip_stats.all_pickups().count() / MOST_TRACKS + 1;
        let blank = || Recorder {
            matcher: CruiseMatcher::new(&network, blocks, pickup_place),
            log: HailLog::new(blocks.count()),
            free_cabs: Vec::new(),
            tracks: Vec::new(),
            queued: FxHashMap::default(),
        };
        let district = |at: Anchor| {
            let place = map.topology().place_on(at.edge, at.offset_m);
            trace_set.plane.project(place).cell(DISTRICT_M)
        };
        let add = |recorder: &mut Recorder, track: &_| {
            recorder.matcher.for_each_cruise(track, |cruise: Cruise| {
                let time = cruise.passes[0].entered;
                recorder.log.record(&cruise);
                if cruise.follows_dropoff {
                    let anchor = cruise.start;
                    recorder.free_cabs.push(FreeCab { time, anchor });
                }
                let Some(fare) = cruise.fare else { return };
                let queued = recorder.queued.entry(district(fare.anchor)).or_default();
                *queued += if fare.follows_queue { 1 } else { -1 };
                // A replayed driver can get no other fare, so a drive to a rank would be unfair.
                let length_m: f64 = cruise
                    .passes
                    .iter()
                    .map(|it| blocks.length_m(it.block))
                    .sum();
                let is_cruising =
                    cruise.ends_in_hail() && !fare.follows_queue && length_m < LONGEST_TRACK_M;
                if is_cruising && (time as usize).is_multiple_of(one_in) {
                    let blocks = cruise.passes.iter().map(|pass| pass.block).collect();
                    recorder.tracks.push(FareTrack { time, blocks });
                }
            });
        };
        let mut all = trace_set.walk("matching", blank, add, Recorder::merge)?;
        all.free_cabs.retain(|cab| {
            let (x, y) = district(cab.anchor);
            let around = (-1..=1).flat_map(|dx| (-1..=1).map(move |dy| (x + dx, y + dy)));
            around.filter_map(|cell| all.queued.get(&cell)).sum::<i64>() <= 0
        });
        let order = |cab: &FreeCab| (cab.time, cab.anchor.edge, cab.anchor.offset_m.to_bits());
        all.free_cabs.sort_unstable_by_key(order);
        all.tracks.sort_unstable();
        Ok(Self {
            free_cabs: all.free_cabs,
            passengers: Passengers::new(all.log.into_hails(), blocks),
            tracks: all.tracks,
            quality: all.matcher.quality,
        })
    }
}

impl Recorder<'_> {
    fn merge(&mut self, mut other: Self) {
        self.matcher.quality.add(other.matcher.quality);
        self.log.merge(other.log);
        self.free_cabs.append(&mut other.free_cabs);
        self.tracks.append(&mut other.tracks);
        for (district, fares) in other.queued {
            *self.queued.entry(district).or_default() += fares;
        }
    }
}
