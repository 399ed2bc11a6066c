//! Passengers who hailed a cab in the street, and since when they may have stood there.
//!
//! A passenger takes the first empty cab that comes. So they arrived after the empty cab before
//! that one entered their block, and one more cab that entered between the two would have got them.

use super::cruise::Cruise;
use crate::streets::{Anchor, BlockId};

/// With no limit, any quiet street to which a cab was once called would look like a hotspot.
pub const MAX_WAIT_S: u32 = 600;

#[derive(Debug, Clone, Copy)]
pub struct Hail {
    pub block: BlockId,
    pub anchor: Anchor,
    /// When their cab entered the block. One that entered later would have been behind it.
    pub time: u32,
    /// The time since the empty cab before theirs entered the block.
    gap_s: u32,
}

impl Hail {
    /// Such a passenger is taken to have waited for the longest time that is assumed.
    pub fn with_unknown_wait(block: BlockId, anchor: Anchor, time: u32) -> Self {
        Self {
            block,
            anchor,
            time,
            gap_s: u32::MAX,
        }
    }

    pub fn wait_s(&self, longest_s: u32) -> u32 {
        self.gap_s.min(longest_s)
    }
}

/// What it takes to work the waits out, once every cab has been seen.
pub struct HailLog {
    /// For each block, the times at which empty cabs entered it.
    entries: Vec<Vec<u32>>,
    hails: Vec<Hail>,
    /// For each block, the fares that followed a long queue, less those that did not.
    queued: Vec<i64>,
}

impl HailLog {
    pub fn new(blocks: usize) -> Self {
        Self {
            entries: vec![Vec::new(); blocks],
            hails: Vec::new(),
            queued: vec![0; blocks],
        }
    }

    pub fn record(&mut self, cruise: &Cruise) {
        for pass in &cruise.passes {
            self.entries[pass.block as usize].push(pass.entered);
        }
        let (Some(fare), Some(pass)) = (cruise.fare, cruise.passes.last()) else {
            return;
        };
        self.queued[pass.block as usize] += if fare.follows_queue { 1 } else { -1 };
        if cruise.ends_in_hail() {
            let hail = Hail::with_unknown_wait(pass.block, fare.anchor, pass.entered);
            self.hails.push(hail);
        }
    }

    pub fn merge(&mut self, other: Self) {
        for (ours, theirs) in self.entries.iter_mut().zip(other.entries) {
            ours.extend(theirs);
        }
        for (ours, theirs) in self.queued.iter_mut().zip(other.queued) {
            *ours += theirs;
        }
        self.hails.extend(other.hails);
    }

    /// Returns the hails by block, then by time. None is kept where most fares follow a queue, as
    /// at an airport's kerb, since one more cab could not jump it.
    pub fn into_hails(mut self) -> Vec<Hail> {
        self.hails
            .retain(|hail| self.queued[hail.block as usize] <= 0);
        for entries in &mut self.entries {
            entries.sort_unstable();
        }
        for hail in &mut self.hails {
            let entries = &self.entries[hail.block as usize];
            let earlier = entries.partition_point(|&entered| entered < hail.time);
            if let Some(before) = entries[..earlier].last() {
                hail.gap_s = hail.time - before;
            }
        }
        self.hails.sort_unstable_by_key(|hail| {
            let Anchor { edge, offset_m } = hail.anchor;
            (hail.block, hail.time, hail.gap_s, edge, offset_m.to_bits())
        });
        self.hails
    }
}

#[cfg(test)]
mod tests {
    use super::super::cruise::{Fare, Pass};
    use super::*;

    #[test]
    fn a_wait_runs_from_one_cabs_entry_to_the_next_so_waits_never_overlap() {
        let anchor = Anchor {
            edge: 0,
            offset_m: 0.0,
        };
        let fare = Fare {
            anchor,
            fix: 0,
            follows_queue: false,
        };
        let mut log = HailLog::new(1);
        // The last cab stands for too long to have been hailed.
        for (entered, left) in [(1_000, 1_080), (1_030, 1_100), (1_040, 1_200)] {
            log.record(&Cruise {
                start: anchor,
                follows_dropoff: false,
                passes: vec![Pass {
                    block: 0,
                    entered,
                    left,
                }],
                fare: Some(fare),
            });
        }
        let hails = log.into_hails().into_iter();
        let waits: Vec<_> = hails.map(|hail| (hail.time, hail.wait_s(600))).collect();
        assert_eq!(waits, [(1_000, 600), (1_030, 30)]);
    }
}
