//! What the visits to one site add up to: passes, waits and queues.

use crate::records::stats::estimate::Counts;
use crate::records::stats::queue::queued_long;
use crate::records::stats::visits::Visit;
use crate::records::track::clean::Track;
use crate::records::trips::Slot;

/// A cab still there after crossing the circle at this speed, and after a red light, is waiting.
const CRAWL_M_S: f64 = 3.0;
const RED_LIGHT_S: u32 = 60;
const FEWEST_WAITS: u64 = 20;
/// The waits seen must add up to this many of the stated length.
const FEWEST_WHOLE_WAITS: u64 = 3;

#[derive(Debug, Clone, Copy)]
pub struct WaitRule {
    /// The stay after which a pass has become a wait.
    starts_s: u32,
    length_s: u32,
}

impl WaitRule {
    pub fn new(radius_m: f64, length_s: u32) -> Self {
        Self {
            starts_s: RED_LIGHT_S + (radius_m / CRAWL_M_S) as u32,
            length_s,
        }
    }
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Tally {
    pub counts: Counts,
    waits: u64,
    waited_s: u64,
    fares_while_waiting: u64,
    fares_after_long_queue: u64,
}

impl Tally {
    pub fn record(&mut self, visit: &Visit, track: &Track, rule: WaitRule) {
        self.counts.record(visit);
        if let Some(waited_s) = visit.stay_s.checked_sub(rule.starts_s) {
            self.waits += 1;
            self.waited_s += u64::from(waited_s.min(rule.length_s));
            self.fares_while_waiting +=
                u64::from(visit.fare.is_some() && waited_s <= rule.length_s);
        }
        self.fares_after_long_queue +=
            u64::from(visit.fare.is_some_and(|fare| queued_long(track, fare)));
    }

    /// Only at a rank was a cab's idle time spent waiting there.
    pub fn record_trips(&mut self, slot: &Slot, is_rank: bool, is_queue: bool) {
        self.counts.pickups += slot.pickups;
        self.fares_after_long_queue += slot.pickups * u64::from(is_queue);
        if is_rank {
            self.waits += slot.idle_cabs;
            self.waited_s += slot.idle_s;
            self.fares_while_waiting += slot.quick_fares;
        }
    }

    pub fn add(&mut self, other: &Self) {
        self.counts.add(other.counts);
        self.waits += other.waits;
        self.waited_s += other.waited_s;
        self.fares_while_waiting += other.fares_while_waiting;
        self.fares_after_long_queue += other.fares_after_long_queue;
    }

    /// From fares for each second waited, so that cabs that gave up early count for as long as they stayed.
    pub fn wait_probability(&self, rule: WaitRule) -> Option<f64> {
        let supported = self.waits >= FEWEST_WAITS
            && self.waited_s >= FEWEST_WHOLE_WAITS * u64::from(rule.length_s);
        let rate = self.fares_while_waiting as f64 / self.waited_s as f64;
        supported.then(|| 1.0 - (-rate * f64::from(rule.length_s)).exp())
    }

    /// Where a period saw too few waits, the rate of all hours stands in. Fares then come as much
    /// faster as they do to passing cabs, which is `busyness` times.
    pub fn wait_probability_or(
        &self,
        overall: &Self,
        busyness: f64,
        rule: WaitRule,
    ) -> Option<f64> {
        let usual = || Some(1.0 - (1.0 - overall.wait_probability(rule)?).powf(busyness));
        self.wait_probability(rule).or_else(usual)
    }

    pub fn fares_after_standing(&self) -> u64 {
        self.fares_while_waiting.max(self.fares_after_long_queue)
    }

    /// Most fares here follow a long time standing nearby.
    pub fn is_queue(&self) -> bool {
        self.fares_after_long_queue * 2 > self.counts.pickups
    }
}
