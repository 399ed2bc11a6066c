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
    pub(super) fares_after_long_queue: u64,
}

/// The cabs that stood at a site. Each counts only up to the length of wait that is measured.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct WaitingCabs {
    cabs: u64,
    waited_s: u64,
    fares: u64,
}

impl WaitingCabs {
    pub fn record(&mut self, waited_s: u32, found_fare: bool, wait_s: u32) {
        self.cabs += 1;
        self.waited_s += u64::from(waited_s.min(wait_s));
        self.fares += u64::from(found_fare && waited_s <= wait_s);
    }
}

impl Tally {
    fn add(&mut self, other: &Self) {
        self.counts.add(other.counts);
        self.waiting.cabs += other.waiting.cabs;
        self.waiting.waited_s += other.waiting.waited_s;
        self.waiting.fares += other.waiting.fares;
        self.fares_after_long_queue += other.fares_after_long_queue;
    }

    /// Returns the chance of a fare within `wait_s`. It comes from the fares for each second
    /// waited, so a cab that gave up early counts for as long as it stayed.
    pub fn wait_probability(&self, wait_s: u32) -> Option<f64> {
        let WaitingCabs {
            cabs,
            waited_s,
            fares,
        } = self.waiting;
        let is_supported = cabs >= MIN_WAITS && waited_s >= MIN_WHOLE_WAITS * u64::from(wait_s);
        let rate = fares as f64 / waited_s as f64;
        is_supported.then(|| 1.0 - (-rate * f64::from(wait_s)).exp())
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
