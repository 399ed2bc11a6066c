//! One cab's empty stretches, as the blocks that it passed and the fare that it found.

use super::quality::MatchQuality;
use crate::records::stats::queue::queued_long;
use crate::records::stats::track_stats::PickupPlace;
use crate::records::track::clean::Track;
use crate::streets::matching::{Drive, Matcher, MatchingNetwork, Observation};
use crate::streets::{Anchor, BlockId, Blocks};

/// A fare after longer on one block was found at a rank or at a caller's door.
const MAX_HAIL_STAY_S: u32 = 90;

/// An empty cab on one block.
#[derive(Debug, Clone, Copy)]
pub struct Pass {
    pub block: BlockId,
    pub entered: u32,
    /// When it left the block, found its fare, or was last seen.
    pub left: u32,
}

#[derive(Debug, Clone, Copy)]
pub struct Fare {
    pub anchor: Anchor,
    /// The index in the track of the first occupied fix.
    pub fix: usize,
    pub follows_queue: bool,
}

/// Unbroken empty driving.
pub struct Cruise {
    /// Where the cab is first known to be empty.
    pub start: Anchor,
    /// Whether it has just set a passenger down there.
    pub follows_dropoff: bool,
    /// There is always at least one pass.
    pub passes: Vec<Pass>,
    /// A fare is found at the end of the last pass.
    pub fare: Option<Fare>,
}

impl Cruise {
    pub fn ends_in_hail(&self) -> bool {
        let last = self.passes.last().filter(|_| self.fare.is_some());
        last.is_some_and(|pass| pass.left - pass.entered <= MAX_HAIL_STAY_S)
    }
}

pub struct CruiseMatcher<'a> {
    matcher: Matcher<'a>,
    blocks: &'a Blocks,
    pickup_place: PickupPlace,
    observations: Vec<Observation>,
    pub quality: MatchQuality,
}

impl<'a> CruiseMatcher<'a> {
    pub fn new(
        network: &'a MatchingNetwork,
        blocks: &'a Blocks,
        pickup_place: PickupPlace,
    ) -> Self {
        Self {
            matcher: Matcher::new(network),
            blocks,
            pickup_place,
            observations: Vec::new(),
            quality: MatchQuality::default(),
        }
    }

    pub fn for_each_cruise(&mut self, track: &Track, mut report: impl FnMut(Cruise)) {
        let fixes = &track.fixes;
        let mut end = 0;
        for run in fixes.chunk_by(|a, b| a.occupied == b.occupied && b.joined) {
            let start = end;
            end += run.len();
            if run[0].occupied {
                continue;
            }
            // No later fix is used: a cab that turns as it sets off was hailed where it came from.
            let observed = run.iter().chain(fixes.get(end).filter(|fix| fix.joined));
            self.observations.clear();
            self.observations.extend(observed.map(|fix| Observation {
                time: fix.time,
                place: fix.place,
            }));
            let drives = self.matcher.drives(&self.observations);
            self.quality
                .record(&self.observations[..run.len()], &drives);
            for drive in &drives {
                if let Some(mut cruise) = self.cruise(drive, run.len(), track, end) {
                    cruise.follows_dropoff &= start > 0 && run[0].joined;
                    report(cruise);
                }
            }
        }
    }

    /// Returns the part of a drive in which the cab was empty, as it was for the first `vacant` fixes.
    fn cruise(
        &self,
        drive: &Drive,
        vacant: usize,
        track: &Track,
        first_occupied: usize,
    ) -> Option<Cruise> {
        let count = drive.fixes.partition_point(|fix| fix.observation < vacant);
        let last_vacant = drive.fixes[..count].last()?;
        let next = drive.fixes.get(count);
        let occupied = next.filter(|fix| fix.observation == last_vacant.observation + 1);
        let share = occupied.map_or(0.0, |_| self.pickup_place.share());
        let to = occupied.unwrap_or(last_vacant);
        let time = |observation: usize| self.observations[observation].time;
        let end_m = last_vacant.driven_m + (to.driven_m - last_vacant.driven_m) * share;
        let seconds = f64::from(time(to.observation) - time(last_vacant.observation)) * share;
        let end_time = time(last_vacant.observation) + seconds as u32;
        let begun = drive.edges.partition_point(|&(_, start_m)| start_m < end_m);
        let last_step = begun.saturating_sub(1).clamp(last_vacant.step, to.step);

        let mut passes: Vec<Pass> = Vec::new();
        let edges = drive.edges[..=last_step].iter();
        for (&(edge, _), entered) in edges.zip(drive.entry_times(&self.observations)) {
            let block = self.blocks.of(edge);
            let entered = entered.min(end_time);
            match passes.last_mut() {
                Some(last) if last.block == block => continue,
                Some(last) => last.left = entered,
                None => {}
            }
            passes.push(Pass {
                block,
                entered,
                left: end_time,
            });
        }
        let (edge, start_m) = drive.edges[last_step];
        let offset_m = (end_m - start_m).max(0.0);
        Some(Cruise {
            start: drive.fixes[0].anchor,
            follows_dropoff: drive.fixes[0].observation == 0,
            passes,
            fare: occupied.map(|_| Fare {
                anchor: Anchor { edge, offset_m },
                fix: first_occupied,
                follows_queue: queued_long(track, first_occupied),
            }),
        })
    }
}
