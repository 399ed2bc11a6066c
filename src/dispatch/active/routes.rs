//! The latest routes of each cab. Callers supply the time, and exchange changes with other replicas.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::change::{CabState, Change, SentRoute};
use crate::cruise::PassIndex;

/// A cab has its live route, and may have one more for a far-off time, which must not replace it.
const MAX_ROUTES_PER_CAB: usize = 2;
/// The cost to go is made anew after this many changes, or after those of a quarter of the cabs.
const MIN_CHANGES_PER_CHURN: usize = 50;
/// So many of the latest changes are searched for the time of a replay.
const MAX_CLOCK_LOOKUPS: usize = 1_000;

/// The number of a change, in order of arrival at this process.
pub type Serial = u64;

struct Record {
    change: Arc<Change>,
    /// Whether this process made the change, and not another replica.
    is_local: bool,
}

pub struct ActiveRoutes {
    records: BTreeMap<Serial, Record>,
    /// Each cab's routes, oldest first, or else the one record that says that it is forgotten.
    cabs: HashMap<Arc<str>, Vec<Serial>>,
    pub(super) passes: Arc<PassIndex>,
    /// This grows by 1 each time that a good part of the routes has changed.
    pub(super) churn: f64,
    /// The records that say that a cab is forgotten. Any shows that the fleet reports its fares.
    pub(super) forgotten: usize,
    max_cabs: usize,
    last_serial: Serial,
    expired_at_s: f64,
}

impl ActiveRoutes {
    pub fn new(max_cabs: usize) -> Self {
        Self {
            records: BTreeMap::new(),
            cabs: HashMap::new(),
            passes: Arc::default(),
            churn: 0.0,
            forgotten: 0,
            max_cabs,
            last_serial: 0,
            expired_at_s: 0.0,
        }
    }

    /// Gives a cab its new route. Returns the change's stamp.
    pub fn set(&mut self, cab: &str, state: CabState, now_s: f64) -> i64 {
        // The cab's last change may have come from a replica whose clock is ahead.
        let known = self.changes_of(cab);
        let after_known = known.map(|(_, change)| change.stamp.saturating_add(1));
        let stamp = after_known.fold((now_s * 1e6) as i64, i64::max);
        let cab = cab.into();
        self.apply(Change { cab, stamp, state }, true, now_s);
        stamp
    }

    /// Drops the rest of a cab's route. What it has driven by `at_s` still counts.
    pub fn forget(&mut self, cab: &str, at_s: Option<f64>, now_s: f64) {
        let changes = self.changes_of(cab);
        let latest = changes.max_by_key(|&(serial, change)| (change.is_live(), serial));
        let history = latest.map(|(serial, change)| match &change.state.route {
            None => change.state.history.clone(),
            Some(route) => {
                let at_s = at_s.unwrap_or_else(|| self.cab_time_s(serial, change, route, now_s));
                change.state.history_at(at_s, None)
            }
        });
        let state = CabState {
            route: None,
            history: history.unwrap_or_default(),
        };
        self.set(cab, state, now_s);
    }

    /// Returns the present time on the clock of a route. That runs with the wall clock, except in a
    /// replay of another day, which has come as far as its latest request.
    fn cab_time_s(&self, serial: Serial, change: &Change, route: &SentRoute, now_s: f64) -> f64 {
        let later = self
            .records
            .range(serial + 1..)
            .rev()
            .take(MAX_CLOCK_LOOKUPS);
        let mut routes = later.filter_map(|(_, record)| record.change.state.route.as_ref());
        match routes.find(|other| other.starts_near(route.start_s)) {
            Some(latest) if !change.is_live() => latest.start_s.max(route.start_s),
            _ => route.start_s + now_s - change.made_s(),
        }
    }

    /// Takes in a change from the store, unless it is known already or comes too late.
    pub fn merge(&mut self, change: Change, now_s: f64) {
        let is_outdated = self
            .changes_of(&change.cab)
            .any(|(_, known)| known.stamp >= change.stamp && known.is_same_cruise(&change));
        if !is_outdated && change.expires_s() > now_s {
            self.apply(change, false, now_s);
        }
    }

    fn apply(&mut self, change: Change, is_local: bool, now_s: f64) {
        self.expire(now_s);
        if !self.cabs.contains_key(&change.cab) && !self.evict_for(&change) {
            return;
        }
        let (replaced, mut kept): (Vec<_>, Vec<_>) = self
            .changes_of(&change.cab)
            .partition(|(_, known)| known.stamp <= change.stamp && change.is_same_cruise(known));
        kept.sort_by_key(|(_, known)| (known.is_live(), known.stamp));
        let surplus = &kept[..kept.len().saturating_sub(MAX_ROUTES_PER_CAB - 1)];
        let gone = replaced.iter().chain(surplus).map(|&(serial, _)| serial);
        for serial in gone.collect::<Vec<_>>() {
            self.remove(serial);
        }

        self.last_serial += 1;
        self.forgotten += usize::from(change.state.route.is_none());
        self.churn += 1.0 / MIN_CHANGES_PER_CHURN.max(self.cabs.len() / 4) as f64;
        for (site, pass) in change.timed_passes(self.last_serial) {
            self.passes.shard(site).add(site, pass);
        }
        let serials = self.cabs.entry(Arc::clone(&change.cab)).or_default();
        serials.push(self.last_serial);
        let record = Record {
            change: Arc::new(change),
            is_local,
        };
        self.records.insert(self.last_serial, record);
    }

    /// Makes space for a new cab by dropping the oldest of those that matter least. Returns false
    /// if the newcomer matters less than all of them.
    fn evict_for(&mut self, newcomer: &Change) -> bool {
        let priority = |change: &Change| (change.is_live(), change.state.route.is_some());
        while self.cabs.len() >= self.max_cabs {
            let records = self.records.iter();
            let lowest = records.map(|(&serial, record)| (priority(&record.change), serial));
            match lowest.min() {
                Some((lowest, serial)) if lowest <= priority(newcomer) => self.remove(serial),
                _ => return false,
            }
        }
        true
    }

    fn remove(&mut self, serial: Serial) {
        let Some(Record { change, .. }) = self.records.remove(&serial) else {
            return;
        };
        self.forgotten -= usize::from(change.state.route.is_none());
        for (site, pass) in change.timed_passes(serial) {
            self.passes.shard(site).remove(site, pass);
        }
        if let Some(serials) = self.cabs.get_mut(&change.cab) {
            serials.retain(|&other| other != serial);
            if serials.is_empty() {
                self.cabs.remove(&change.cab);
            }
        }
    }

    /// Drops what has expired. It reads every record, so it does that at most once a second.
    pub fn expire(&mut self, now_s: f64) {
        if (now_s - self.expired_at_s).abs() < 1.0 {
            return;
        }
        self.expired_at_s = now_s;
        let records = self.records.iter();
        let expired = records.filter(|(_, record)| record.change.expires_s() <= now_s);
        for serial in expired.map(|(&serial, _)| serial).collect::<Vec<_>>() {
            self.remove(serial);
        }
    }

    fn changes_of(&self, cab: &str) -> impl Iterator<Item = (Serial, &Change)> + use<'_> {
        let serials = self.cabs.get(cab).into_iter().flatten();
        serials.filter_map(|serial| Some((*serial, &*self.records.get(serial)?.change)))
    }

    pub(super) fn serials_of(&self, cab: &str) -> impl Iterator<Item = Serial> + use<'_> {
        self.cabs.get(cab).into_iter().flatten().copied()
    }

    /// Returns the cab's change that a route for this time would replace.
    pub(super) fn change_near(&self, cab: &str, at_s: f64) -> Option<Arc<Change>> {
        let mut changes = self
            .serials_of(cab)
            .filter_map(|serial| Some(&self.records.get(&serial)?.change));
        let is_near = |change: &&Arc<Change>| {
            change
                .state
                .route
                .as_ref()
                .is_none_or(|route| route.starts_near(at_s))
        };
        changes.find(is_near).cloned()
    }

    /// Counts the cabs that have a route.
    pub fn count(&self) -> usize {
        let has_route = |cab: &&Arc<str>| {
            let mut changes = self.changes_of(cab);
            changes.any(|(_, change)| change.state.route.is_some())
        };
        self.cabs.keys().filter(has_route).count()
    }

    /// Returns the number of the latest change, so that a caller can later ask what came after it.
    pub fn last_serial(&self) -> Serial {
        self.last_serial
    }

    /// Whether the cab's route with this `stamp` duplicates one that has an earlier stamp, but that
    /// arrived only after the change `seen`.
    pub fn is_duplicate(&self, cab: &str, stamp: i64, seen: Serial) -> bool {
        let own = self
            .changes_of(cab)
            .find(|(_, change)| change.stamp == stamp);
        let Some(own) = own.and_then(|(_, change)| change.state.route.as_ref()) else {
            return false;
        };
        let unseen = self.records.range(seen + 1..);
        unseen
            .map(|(_, record)| &record.change)
            .filter(|other| *other.cab != *cab && (other.stamp, &*other.cab) < (stamp, cab))
            .filter_map(|other| other.state.route.as_ref())
            .any(|other| own.duplicates(other))
    }

    /// The changes that this process made after the change `seen`, oldest first.
    pub fn local_changes(&self, seen: Serial) -> impl Iterator<Item = (Serial, &Change)> {
        let records = self.records.range(seen + 1..);
        let local = records.filter(|(_, record)| record.is_local);
        local.map(|(&serial, record)| (serial, &*record.change))
    }
}
