//! The latest routes of each cab. Callers supply the time, and exchange changes with other replicas.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::change::{Change, SentRoute};
use super::passes::{PassIndex, Serial};
use crate::engine::Competition;
use crate::formats::Point;

/// A cab has its live route, and may have one more for a far-off time, which must not replace it.
const MAX_ROUTES_PER_CAB: usize = 2;

/// The active routes behind a lock. Cheap to clone.
#[derive(Clone)]
pub struct SharedRoutes(Arc<Mutex<ActiveRoutes>>);

impl SharedRoutes {
    pub fn new(max_cabs: usize) -> Self {
        Self(Arc::new(Mutex::new(ActiveRoutes::new(max_cabs))))
    }

    /// Takes the lock that all requests with a cab id need. Release it quickly.
    pub fn lock(&self) -> MutexGuard<'_, ActiveRoutes> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The cabs to plan against: all remembered ones but those that are being planned.
#[derive(Clone, Copy)]
pub struct Rivals<'a> {
    pub routes: &'a SharedRoutes,
    pub planned_cabs: &'a [String],
    /// The time to plan for, in seconds since 1970.
    pub at_s: f64,
}

impl Rivals<'_> {
    pub fn add_to(self, competition: &mut Competition, points: &[Point]) {
        let routes = self.routes.lock();
        let own = self
            .planned_cabs
            .iter()
            .flat_map(|cab| routes.changes_of(cab));
        let mut own: Vec<_> = own.map(|(serial, _)| serial).collect();
        own.sort_unstable();
        routes.passes.add_to(competition, points, self.at_s, &own);
    }
}

struct Record {
    change: Change,
    /// Whether this process made the change, and not another replica.
    is_local: bool,
}

pub struct ActiveRoutes {
    records: BTreeMap<Serial, Record>,
    /// Each cab's routes, oldest first, or else the one record that says that it is forgotten.
    cabs: HashMap<Arc<str>, Vec<Serial>>,
    passes: PassIndex,
    max_cabs: usize,
    last_serial: Serial,
    expired_at_s: f64,
}

impl ActiveRoutes {
    pub fn new(max_cabs: usize) -> Self {
        Self {
            records: BTreeMap::new(),
            cabs: HashMap::new(),
            passes: PassIndex::default(),
            max_cabs,
            last_serial: 0,
            expired_at_s: 0.0,
        }
    }

    /// Gives a cab a route, or with none, forgets it. Returns the change's stamp.
    pub fn set(&mut self, cab: &str, route: Option<SentRoute>, now_s: f64) -> i64 {
        // The cab's last change may have come from a replica whose clock is ahead.
        let known = self.changes_of(cab);
        let after_known = known.map(|(_, change)| change.stamp.saturating_add(1));
        let stamp = after_known.fold((now_s * 1e6) as i64, i64::max);
        let cab = cab.into();
        self.apply(Change { cab, stamp, route }, true, now_s);
        stamp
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

    fn apply(&mut self, mut change: Change, is_local: bool, now_s: f64) {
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
        if let Some(route) = &mut change.route {
            self.passes.add(self.last_serial, route);
        }
        let serials = self.cabs.entry(Arc::clone(&change.cab)).or_default();
        serials.push(self.last_serial);
        let record = Record { change, is_local };
        self.records.insert(self.last_serial, record);
    }

    /// Makes space for a new cab by dropping the oldest of those that matter least. Returns false
    /// if the newcomer matters less than all of them.
    fn evict_for(&mut self, newcomer: &Change) -> bool {
        let priority = |change: &Change| (change.is_live(), change.route.is_some());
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
        if let Some(route) = &change.route {
            self.passes.remove(serial, route);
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
        serials.filter_map(|serial| Some((*serial, &self.records.get(serial)?.change)))
    }

    /// Counts the cabs that have a route.
    pub fn count(&self) -> usize {
        let has_route = |cab: &&Arc<str>| {
            let mut changes = self.changes_of(cab);
            changes.any(|(_, change)| change.route.is_some())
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
        let Some(own) = own.and_then(|(_, change)| change.route.as_ref()) else {
            return false;
        };
        let unseen = self.records.range(seen + 1..);
        unseen
            .map(|(_, record)| &record.change)
            .filter(|other| *other.cab != *cab && (other.stamp, &*other.cab) < (stamp, cab))
            .filter_map(|other| other.route.as_ref())
            .any(|other| own.duplicates(other))
    }

    /// The changes that this process made after the change `seen`, oldest first.
    pub fn local_changes(&self, seen: Serial) -> impl Iterator<Item = (Serial, &Change)> {
        let records = self.records.range(seen + 1..);
        let local = records.filter(|(_, record)| record.is_local);
        local.map(|(&serial, record)| (serial, &record.change))
    }
}
