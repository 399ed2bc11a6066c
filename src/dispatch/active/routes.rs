//! The latest routes of each cab. Callers supply the time, and exchange changes with other replicas.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use super::change::{CabState, Change, MAX_CRUISE_S, SentRoute};
use super::record::{Merged, Priority, Record, Serial};
use crate::cruise::PassIndex;

/// A cab has its live route, and may have one more for another time, which must not replace it.
const MAX_CHANGES_PER_CAB: usize = 2;
/// The cost to go is made anew after this many changes, or after those of a quarter of the cabs.
const MIN_CHANGES_PER_CHURN: usize = 50;
/// So many of the latest changes are searched for the time of a replay.
const MAX_CLOCK_LOOKUPS: usize = 1_000;
/// A stamp that is further ahead than this comes from a wrong clock.
const MAX_CLOCK_SKEW_S: f64 = 1.0;

pub struct ActiveRoutes {
    records: BTreeMap<Serial, Record>,
    /// Each cab's records.
    cabs: HashMap<Arc<str>, Vec<Serial>>,
    by_priority: BTreeSet<Priority>,
    cabs_with_routes: usize,
    pub(super) passes: Arc<PassIndex>,
    /// This grows by 1 each time that a good part of the routes has changed.
    pub(super) churn: f64,
    /// The records that say that a cab is forgotten. Any shows that the fleet reports its fares.
    pub(super) forgotten: usize,
    max_cabs: usize,
    last_serial: Serial,
    expired_at_s: f64,
    /// `None` until someone asks for these, so that they do not pile up without a store.
    removed: Option<Vec<Serial>>,
}

impl ActiveRoutes {
    pub fn new(max_cabs: usize) -> Self {
        Self {
            records: BTreeMap::new(),
            cabs: HashMap::new(),
            by_priority: BTreeSet::new(),
            cabs_with_routes: 0,
            passes: Arc::default(),
            churn: 0.0,
            forgotten: 0,
            max_cabs,
            last_serial: 0,
            expired_at_s: 0.0,
            removed: None,
        }
    }

    /// Gives a cab the route for a request that came at `arrived_s`, unless a later request has
    /// changed the cab meanwhile. Returns the change's number if it holds.
    pub fn set(
        &mut self,
        cab: &str,
        state: CabState,
        arrived_s: f64,
        now_s: f64,
    ) -> Option<Serial> {
        // Clocks differ, so the stamp is moved to its place among the cab's known changes.
        let mut stamp = (arrived_s * 1e6) as i64;
        let mut max_stamp = i64::MAX;
        let mut forgotten_us = None;
        for record in self
            .serials_of(cab)
            .filter_map(|serial| self.records.get(&serial))
        {
            if arrived_s < record.arrived_s && record.arrived_s <= now_s {
                max_stamp = max_stamp.min(record.change.stamp.saturating_sub(1));
            } else {
                stamp = stamp.max(record.change.stamp.saturating_add(1));
                forgotten_us = forgotten_us.max(record.change.forgotten_until());
            }
        }
        let change = Change {
            cab: cab.into(),
            stamp: stamp.min(max_stamp),
            made_us: Some((now_s * 1e6) as i64),
            forgotten_us,
            state,
        };
        let record = Record {
            change: Arc::new(change),
            is_local: true,
            arrived_s,
        };
        match self.apply(record, now_s) {
            Merged::New(serial) => Some(serial),
            _ => None,
        }
    }

    /// Drops the rest of a cab's route. What it has driven by `at_s` still counts.
    pub fn forget(&mut self, cab: &str, at_s: Option<f64>, arrived_s: f64, now_s: f64) {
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
        self.set(cab, state, arrived_s, now_s);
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

    /// Takes in a change from the store.
    pub fn merge(&mut self, change: Change, now_s: f64) -> Merged {
        if change.expires_s() <= now_s {
            return Merged::Declined;
        }
        let stamp_s = change.stamp as f64 / 1e6;
        let is_clock_wrong = stamp_s > now_s + MAX_CLOCK_SKEW_S;
        let record = Record {
            change: Arc::new(change),
            is_local: false,
            arrived_s: if is_clock_wrong {
                f64::MIN
            } else {
                stamp_s.min(now_s)
            },
        };
        self.apply(record, now_s)
    }

    fn apply(&mut self, record: Record, now_s: f64) -> Merged {
        self.expire(now_s);
        let change = &*record.change;
        for (serial, known) in self.changes_of(&change.cab) {
            match (known.supersedes(change), change.supersedes(known)) {
                (true, true) => return Merged::Known(serial),
                (true, false) => return Merged::Superseded,
                (false, _) => {}
            }
        }
        let (mut gone, mut kept): (Vec<_>, Vec<_>) = self
            .changes_of(&change.cab)
            .partition(|(_, known)| change.supersedes(known));
        if kept.len() >= MAX_CHANGES_PER_CAB {
            let rank = |change: &Change| (change.is_live(), change.stamp);
            kept.sort_by_key(|(_, known)| rank(known));
            if rank(change) < rank(kept[0].1) {
                return Merged::Superseded;
            }
            gone.push(kept[0]);
        }
        let gone: Vec<_> = gone.into_iter().map(|(serial, _)| serial).collect();
        if change.state.route.is_some() && !self.has_route(&change.cab) && !self.evict_for(change) {
            return Merged::Declined;
        }
        for serial in gone {
            self.remove(serial);
        }
        let serial = self.insert(record);
        // Forgotten cabs have a limit of their own, so that a full memory still takes a `DELETE`.
        if self.forgotten > self.max_cabs
            && let Some(oldest) = self.by_priority.first()
        {
            self.remove(oldest.serial);
        }
        Merged::New(serial)
    }

    /// Makes space for a new cab by dropping the oldest of the routes that matter least. Returns
    /// false if the newcomer matters less than all of them.
    fn evict_for(&mut self, newcomer: &Change) -> bool {
        let priority = Priority::of(newcomer, Serial::MAX);
        while self.cabs_with_routes >= self.max_cabs {
            match self.by_priority.range(Priority::LOWEST_ROUTE..).next() {
                Some(lowest) if *lowest < priority => self.remove(lowest.serial),
                _ => return false,
            }
        }
        true
    }

    fn insert(&mut self, record: Record) -> Serial {
        self.last_serial += 1;
        let serial = self.last_serial;
        let change = &record.change;
        if change.state.route.is_none() {
            self.forgotten += 1;
        } else if !self.has_route(&change.cab) {
            self.cabs_with_routes += 1;
        }
        self.churn += 1.0 / MIN_CHANGES_PER_CHURN.max(self.cabs.len() / 4) as f64;
        for (site, pass) in change.timed_passes(serial) {
            self.passes.shard(site).add(site, pass);
        }
        self.by_priority.insert(Priority::of(change, serial));
        let serials = self.cabs.entry(Arc::clone(&change.cab)).or_default();
        serials.push(serial);
        self.records.insert(serial, record);
        serial
    }

    fn remove(&mut self, serial: Serial) {
        let Some(Record { change, .. }) = self.records.remove(&serial) else {
            return;
        };
        for (site, pass) in change.timed_passes(serial) {
            self.passes.shard(site).remove(site, pass);
        }
        if let Some(removed) = &mut self.removed {
            removed.push(serial);
        }
        self.by_priority.remove(&Priority::of(&change, serial));
        if let Some(serials) = self.cabs.get_mut(&change.cab) {
            serials.retain(|&other| other != serial);
            if serials.is_empty() {
                self.cabs.remove(&change.cab);
            }
        }
        if change.state.route.is_none() {
            self.forgotten -= 1;
        } else if !self.has_route(&change.cab) {
            self.cabs_with_routes -= 1;
        }
    }

    fn has_route(&self, cab: &str) -> bool {
        let mut changes = self.changes_of(cab);
        changes.any(|(_, change)| change.state.route.is_some())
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

    /// Returns the cab's change that a route for this time would follow on from.
    pub(super) fn change_near(&self, cab: &str, at_s: f64) -> Option<Arc<Change>> {
        let apart_s = |change: &Change| {
            let route = change.state.route.as_ref();
            route.map_or(MAX_CRUISE_S, |route| (route.start_s - at_s).abs())
        };
        self.serials_of(cab)
            .filter_map(|serial| Some(&self.records.get(&serial)?.change))
            .filter(|change| apart_s(change) <= MAX_CRUISE_S)
            .min_by(|a, b| apart_s(a).total_cmp(&apart_s(b)))
            .cloned()
    }

    /// Returns each cab's live route, or else its latest.
    pub fn latest_routes(&self) -> Vec<Arc<Change>> {
        let latest = |cab: &Arc<str>| {
            let routes = self
                .changes_of(cab)
                .filter(|(_, change)| change.state.route.is_some());
            let (serial, _) = routes.max_by_key(|(_, change)| (change.is_live(), change.stamp))?;
            self.change(serial)
        };
        self.cabs.keys().filter_map(latest).collect()
    }

    /// Counts the cabs that have a route.
    pub fn count(&self) -> usize {
        self.cabs_with_routes
    }

    /// Returns the number of the latest change, so that a caller can later ask what came after it.
    pub fn last_serial(&self) -> Serial {
        self.last_serial
    }

    /// Whether the route of change `own` duplicates one that was made before it, but that became
    /// known only after the change `seen`.
    pub fn is_duplicate(&self, own: Serial, seen: Serial) -> bool {
        let Some(Record { change: own, .. }) = self.records.get(&own) else {
            return false;
        };
        let Some(route) = &own.state.route else {
            return false;
        };
        let unseen = self.records.range(seen + 1..);
        unseen
            .map(|(_, record)| &record.change)
            .filter(|other| other.cab != own.cab)
            .filter(|other| (other.made_s(), &other.cab) < (own.made_s(), &own.cab))
            .filter_map(|other| other.state.route.as_ref())
            .any(|other| route.duplicates(other))
    }

    pub fn change(&self, serial: Serial) -> Option<Arc<Change>> {
        Some(Arc::clone(&self.records.get(&serial)?.change))
    }

    /// Returns the changes that were superseded, evicted or expired since the last call.
    pub fn take_removed(&mut self) -> Vec<Serial> {
        self.removed.replace(Vec::new()).unwrap_or_default()
    }

    /// The changes that this process made after the change `seen`, oldest first.
    pub fn local_changes(&self, seen: Serial) -> impl Iterator<Item = (Serial, &Change)> {
        let records = self.records.range(seen + 1..);
        let local = records.filter(|(_, record)| record.is_local);
        local.map(|(&serial, record)| (serial, &*record.change))
    }
}
