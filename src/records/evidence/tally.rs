//! What happened at one site: pick-ups, passes, and cabs that waited or queued.

use crate::records::stats::estimate::Counts;

/// A chance for waiting needs this many waits, which add up to a few of the whole length.
const MIN_WAITS: u64 = 20;
const MIN_WHOLE_WAITS: u64 = 3;

/// The counts at one site in one period.
#[derive(Debug, Clone, Copy, Default)]
pub struct Tally {
    pub counts: Counts,
    pub(super) waiting: WaitingCabs,
    /// The same, with each wait for a fare counted from where a queue for the site would begin.
    pub(super) queueing: WaitingCabs,
    pub(super) fares_after_long_queue: u64,
}

/// The cabs that stood at a site. Each counts only up to the length of wait that is measured.
#[derive(Debug, Clone, Copy, Default)]
pub struct WaitingCabs {
    pub cabs: u64,
    pub waited_s: u64,
    pub fares: u64,
}

impl WaitingCabs {
    pub fn record(&mut self, waited_s: u32, found_fare: bool, wait_s: u32) {
        self.cabs += 1;
        self.waited_s += u64::from(waited_s.min(wait_s));
        self.fares += u64::from(found_fare && waited_s <= wait_s);
    }

    pub fn add(&mut self, other: Self) {
        self.cabs += other.cabs;
        self.waited_s += other.waited_s;
        self.fares += other.fares;
    }

    /// Returns whether they support a chance for a wait of `wait_s`.
    pub fn are_enough(&self, wait_s: u32) -> bool {
        self.cabs >= MIN_WAITS && self.waited_s >= MIN_WHOLE_WAITS * u64::from(wait_s)
    }
}

impl Tally {
    fn add(&mut self, other: &Self) {
        self.counts.add(other.counts);
        self.waiting.add(other.waiting);
        self.queueing.add(other.queueing);
        self.fares_after_long_queue += other.fares_after_long_queue;
    }

    /// Returns the waits that a cab would have here, given whether the site has a queue.
    pub fn waits(&self, is_queue: bool) -> WaitingCabs {
        if is_queue {
            self.queueing
        } else {
            self.waiting
        }
    }

    pub fn fares_after_standing(&self) -> u64 {
        self.waiting.fares.max(self.fares_after_long_queue)
    }

    /// Returns whether most fares here follow a long time standing nearby.
    pub fn is_queue(&self) -> bool {
        self.fares_after_long_queue * 2 > self.counts.pickups
    }
}

/// The counts at one site in all periods.
#[derive(Clone, Default)]
pub struct SiteCounts {
    /// Empty until something happens here, which it never does on most of a large map.
    pub(super) periods: Vec<Tally>,
    /// For a block, the sum over its pick-ups of the whole metres from its start.
    pub fares_along_m: u64,
}

impl SiteCounts {
    pub fn in_period(&self, period: usize) -> Tally {
        self.periods.get(period).copied().unwrap_or_default()
    }

    pub fn overall(&self) -> Tally {
        let mut sum = Tally::default();
        for tally in &self.periods {
            sum.add(tally);
        }
        sum
    }

    pub(super) fn tally_mut(&mut self, period: usize, periods: usize) -> &mut Tally {
        if self.periods.is_empty() {
            self.periods = vec![Tally::default(); periods];
        }
        &mut self.periods[period]
    }

    pub(super) fn add(&mut self, other: &Self) {
        for (period, tally) in other.periods.iter().enumerate() {
            self.tally_mut(period, other.periods.len()).add(tally);
        }
        self.fares_along_m += other.fares_along_m;
    }
}
