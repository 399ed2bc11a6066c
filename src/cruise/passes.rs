//! The times at which cabs pass each site, and how much of its chance they leave for another.
//!
//! A cab that passes `t` seconds before or after ours meets `exp(-t / turnover)` of the same
//! passengers. Only the nearest empty cab on each side matters, since whoever it did not meet, no
//! cab further off met either. A later cab counts too, since a fare taken from a colleague is no gain.

use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::demand::{Site, SiteKey};
use crate::engine::CRUISE_S;

/// Each shard has its own lock, so that searches on different cores seldom wait for each other.
const SHARDS: usize = 256;
/// A pass that lies more than this many turnovers away takes under 2% of the chance, and is skipped.
const MAX_TURNOVERS: f64 = 4.0;
/// Further passes are not read once it is this unlikely that none of the nearer cabs was empty.
const MIN_NONE_EMPTY: f64 = 0.01;
/// The usual traffic at a site is counted over this long before and after now.
const TRAFFIC_WINDOW_S: f64 = 600.0;
/// The usual traffic is taken to be this much denser, for the routes that are still to come.
const CROWDING: f64 = 1.5;
/// No cab that is on its way to an event gets there later than this.
const MAX_APPROACH_S: f64 = 3.0 * 3_600.0;

#[derive(Debug, Clone, Copy)]
pub struct TimedPass {
    /// In seconds since 1970.
    pub time_s: f64,
    /// The number of the remembered route that the pass belongs to, from 1. A local pass has 0.
    pub route: u64,
    /// The time from the start of that route.
    pub elapsed_s: f32,
    /// The chance that the cab arrives empty.
    pub empty: f32,
    /// The chance that the cab finds its fare here.
    pub taken: f32,
}

/// The passes of each site, in order of time.
#[derive(Clone, Default)]
pub struct PassTable(FxHashMap<SiteKey, Vec<TimedPass>>);

impl PassTable {
    pub fn add(&mut self, site: SiteKey, pass: TimedPass) {
        let passes = self.0.entry(site).or_default();
        let index = passes.partition_point(|other| other.time_s <= pass.time_s);
        passes.insert(index, pass);
    }

    /// Removes a pass that was added with the same time and route.
    pub fn remove(&mut self, site: SiteKey, pass: TimedPass) {
        let Some(passes) = self.0.get_mut(&site) else {
            return;
        };
        let first = passes.partition_point(|other| other.time_s < pass.time_s);
        let found = passes[first..]
            .iter()
            .position(|other| other.route == pass.route);
        if let Some(offset) = found {
            passes.remove(first + offset);
        }
        if passes.is_empty() {
            self.0.remove(&site);
        } else if passes.len() * 4 < passes.capacity() {
            passes.shrink_to(passes.len() * 2);
        }
    }

    fn at(&self, site: SiteKey) -> &[TimedPass] {
        self.0.get(&site).map_or(&[], Vec::as_slice)
    }
}

/// A [`PassTable`] that many threads read and write at once.
pub struct PassIndex(Box<[Mutex<PassTable>]>);

impl Default for PassIndex {
    fn default() -> Self {
        Self((0..SHARDS).map(|_| Mutex::default()).collect())
    }
}

impl PassIndex {
    /// Locks the part of the index that holds this site.
    pub fn shard(&self, site: SiteKey) -> MutexGuard<'_, PassTable> {
        let shard = &self.0[site as usize % SHARDS];
        shard.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The other cabs, as one request sees them.
#[derive(Clone, Copy)]
pub struct Traffic<'a> {
    pub remembered: Option<&'a PassIndex>,
    /// The remembered routes that do not count, since their cabs are being planned anew. Sorted.
    pub replaced: &'a [u64],
    /// Passes that count for this request alone, such as those of the earlier cabs of a fleet call.
    pub local: &'a PassTable,
    /// The time to plan for, in seconds since 1970.
    pub now_s: f64,
    /// This grows by 1 whenever enough routes have changed to make the cost to go stale.
    pub churn: f64,
    /// Whether cabs are deleted when they take a fare, so that one still on its route is empty.
    pub are_fares_reported: bool,
}

impl Traffic<'_> {
    /// Calls `read` with the site's passes within `window_s` before a time, and those after it: once
    /// for the local passes, and once for the remembered ones.
    #[inline]
    fn read_around(
        &self,
        site: SiteKey,
        time_s: f64,
        window_s: f64,
        mut read: impl FnMut(&[TimedPass], &[TimedPass]),
    ) {
        let mut split = |passes: &[TimedPass]| {
            let [first, now, end] = [time_s - window_s, time_s, time_s + window_s]
                .map(|time_s| passes.partition_point(|pass| pass.time_s < time_s));
            read(&passes[first..now], &passes[now..end]);
        };
        split(self.local.at(site));
        if let Some(index) = self.remembered {
            split(index.shard(site).at(site));
        }
    }

    fn counts(&self, pass: &TimedPass) -> bool {
        self.replaced.binary_search(&pass.route).is_err()
    }

    /// Calls `visit` for each pass of a site within `window_s` of now.
    pub fn for_each_near(&self, site: SiteKey, window_s: f64, mut visit: impl FnMut(&TimedPass)) {
        self.read_around(site, self.now_s, window_s, |before, after| {
            let passes = before.iter().chain(after);
            passes.filter(|pass| self.counts(pass)).for_each(&mut visit);
        });
    }

    /// The chance that a cab is empty at a pass. Where fares are reported, that is known of the past.
    fn empty(&self, pass: &TimedPass) -> f64 {
        if self.are_fares_reported && pass.time_s <= self.now_s {
            1.0
        } else {
            pass.empty.into()
        }
    }

    /// The share of a capacity that other cabs leave. As in the exact engine, what a cab takes
    /// grows back in the time of one cruise.
    pub fn share_of_capacity(&self, site: SiteKey, capacity: f64) -> f64 {
        let mut taken = 0.0;
        self.for_each_near(site, MAX_APPROACH_S, |pass| {
            let ahead_s = pass.time_s - self.now_s;
            if ahead_s - f64::from(pass.elapsed_s) <= CRUISE_S {
                taken += f64::from(pass.taken) * (1.0 + ahead_s / CRUISE_S).clamp(0.0, 1.0);
            }
        });
        (1.0 - taken / capacity).max(0.0)
    }

    /// The share of a site's chance that is left for a cab that passes at this time.
    pub(super) fn share_at(&self, site: &Site, time_s: f64) -> f64 {
        if let Some(capacity) = site.capacity {
            return self.share_of_capacity(site.key, capacity.into());
        }
        let turnover_s = f64::from(site.turnover_s);
        let mut share = 1.0;
        self.read_around(
            site.key,
            time_s,
            MAX_TURNOVERS * turnover_s,
            |before, after| {
                let earlier = self.share_met(before.iter().rev(), time_s, turnover_s);
                let later = self.share_met(after.iter(), time_s, turnover_s);
                share *= (1.0 - earlier).max(0.0) * (1.0 - later).max(0.0);
            },
        );
        share
    }

    /// The share of our passengers whom the nearest empty cab meets. The nearest pass comes first.
    fn share_met<'p>(
        &self,
        passes: impl Iterator<Item = &'p TimedPass>,
        time_s: f64,
        turnover_s: f64,
    ) -> f64 {
        let mut met = 0.0;
        let mut none_empty = 1.0;
        for pass in passes.filter(|pass| self.counts(pass)) {
            let is_nearest_empty = none_empty * self.empty(pass);
            met += is_nearest_empty * (-(pass.time_s - time_s).abs() / turnover_s).exp();
            none_empty -= is_nearest_empty;
            if none_empty < MIN_NONE_EMPTY {
                break;
            }
        }
        met
    }

    /// The share that is left for a cab that passes at some time around now. In a steady stream of
    /// `n` cabs to a turnover, that is `1 / (1 + n)²`.
    pub(super) fn typical_share(&self, site: &Site) -> f64 {
        if site.capacity.is_some() {
            return self.share_at(site, self.now_s);
        }
        let mut cabs = 0.0;
        self.for_each_near(site.key, TRAFFIC_WINDOW_S, |pass| cabs += self.empty(pass));
        let cabs_per_turnover = cabs * f64::from(site.turnover_s) / (2.0 * TRAFFIC_WINDOW_S);
        (1.0 + CROWDING * cabs_per_turnover).powi(-2)
    }
}
