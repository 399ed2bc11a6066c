//! Matches every track, and adds up what happened on each block.

use super::chance::{Wait, Waits};
use crate::mine::backdrop::Backdrop;
use crate::mine::periods::Week;
use crate::mine::tally::{Tally, WaitRule};
use crate::records::matched::{
    BlockMap, Cruise, CruiseMatcher, HailLog, LONGEST_WAIT_S, MatchQuality,
};
use crate::records::stats::trip_stats::PickupPlace;
use crate::records::stats::visits::Visit;
use crate::records::trace_set::{TraceSet, TraceSetError};
use crate::records::track::clean::Track;
use crate::streets::BlockId;
use crate::streets::matching::MatchingNetwork;

/// What happened on one block in the hours mined.
#[derive(Clone, Default)]
pub struct BlockCounts {
    /// By period. Empty until a cab passes, as it stays for most of a large map.
    pub periods: Vec<Tally>,
    /// The sum over its fares of the whole metres from its start.
    pub fares_along_m: u64,
}

impl BlockCounts {
    pub fn overall(&self) -> Tally {
        let mut sum = Tally::default();
        self.periods.iter().for_each(|tally| sum.add(tally));
        sum
    }
}

pub struct CountedBlocks<'a> {
    pub streets: &'a BlockMap,
    pub counts: Vec<BlockCounts>,
    /// In the hours mined, by block.
    pub waits: Vec<Vec<Wait>>,
    pub kind: Waits,
    pub wait_s: u32,
}

/// One thread's share.
struct Counter<'a> {
    matcher: CruiseMatcher<'a>,
    counts: Vec<BlockCounts>,
    log: HailLog,
}

impl<'a> CountedBlocks<'a> {
    /// Draws the backdrop on the same walk.
    pub fn count(
        trace_set: &TraceSet,
        streets: &'a BlockMap,
        week: &Week,
        wait_s: u32,
        pickup_place: PickupPlace,
        backdrop: Option<&Backdrop>,
    ) -> Result<(Self, MatchQuality), TraceSetError> {
        let (network, blocks) = (MatchingNetwork::new(&streets.map), &streets.blocks);
        let (slots, slot_count) = (week.slots(), week.periods.len().max(1));
        let blank = || Counter {
            matcher: CruiseMatcher::new(&network, blocks, pickup_place),
            counts: vec![BlockCounts::default(); blocks.count()],
            log: HailLog::new(blocks.count()),
        };
        let tally = |counts: &mut [BlockCounts], cruise: &Cruise, track: &Track| {
            let mut hour_of_week = trace_set.clock.hours_of_week();
            for (index, pass) in cruise.passes.iter().enumerate() {
                let Some(slot) = slots[hour_of_week(pass.left)] else {
                    continue;
                };
                let fare = cruise.fare.filter(|_| index + 1 == cruise.passes.len());
                let visit = Visit {
                    site: pass.block as usize,
                    end: pass.left,
                    stay_s: pass.left - pass.entered,
                    fare: fare.map(|fare| fare.fix),
                };
                let counts = &mut counts[visit.site];
                counts.periods.resize(slot_count, Tally::default());
                counts.periods[slot].record(&visit, track, wait_rule(streets, pass.block, wait_s));
                counts.fares_along_m += fare.map_or(0, |fare| blocks.along_m(fare.anchor) as u64);
            }
        };
        let add_track = |counter: &mut Counter, track: &Track| {
            backdrop.inspect(|backdrop| backdrop.draw(track.fixes.iter().map(|fix| fix.place)));
            counter.matcher.for_each_cruise(track, |cruise| {
                counter.log.record(&cruise);
                tally(&mut counter.counts, &cruise, track);
            });
        };
        let total = trace_set.walk("matching", blank, add_track, Counter::merge)?;
        let mut waits = vec![Vec::new(); blocks.count()];
        for hail in total.log.into_hails() {
            let hour = trace_set.clock.hour_of_week(hail.time);
            waits[hail.block as usize].extend(week.is_mined[hour].then(|| Wait {
                hour: hour as u8,
                hails: 1.0,
                seconds: hail.wait_s(LONGEST_WAIT_S) as f32,
            }));
        }
        let counted = Self {
            streets,
            counts: total.counts,
            waits,
            kind: Waits::Measured,
            wait_s,
        };
        Ok((counted, total.matcher.quality))
    }

    pub fn wait_rule(&self, block: BlockId) -> WaitRule {
        wait_rule(self.streets, block, self.wait_s)
    }
}

fn wait_rule(streets: &BlockMap, block: BlockId, wait_s: u32) -> WaitRule {
    WaitRule::new(streets.blocks.length_m(block) / 2.0, wait_s)
}

impl Counter<'_> {
    fn merge(&mut self, other: Self) {
        self.matcher.quality.add(other.matcher.quality);
        self.log.merge(other.log);
        for (ours, theirs) in self.counts.iter_mut().zip(other.counts) {
            let length = ours.periods.len().max(theirs.periods.len());
            ours.periods.resize(length, Tally::default());
            let both = ours.periods.iter_mut().zip(&theirs.periods);
            both.for_each(|(ours, theirs)| ours.add(theirs));
            ours.fares_along_m += theirs.fares_along_m;
        }
    }
}
