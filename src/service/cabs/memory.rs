//! The routes that this process knows of, by cab. It has no clock and no socket.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::passes::{PassIndex, Serial};
use super::route::{Change, SentRoute};
use crate::engine::Competition;
use crate::formats::Point;

/// A cab's last route, and one more for a far-off time, which must not replace it.
const ROUTES_A_CAB: usize = 2;

struct Record {
    change: Change,
    /// Made here, and not by another replica.
    is_local: bool,
}

pub struct Memory {
    /// In order of arrival.
    records: BTreeMap<Serial, Record>,
    /// Each cab's routes, oldest first, or else the one record that says that it is forgotten.
    cabs: HashMap<Arc<str>, Vec<Serial>>,
    passes: PassIndex,
    most_cabs: usize,
    last_serial: Serial,
    swept_s: f64,
}

impl Memory {
    pub fn new(most_cabs: usize) -> Self {
        Self {
            records: BTreeMap::new(),
            cabs: HashMap::new(),
            passes: PassIndex::default(),
            most_cabs,
            last_serial: 0,
            swept_s: 0.0,
        }
    }

    /// Gives a cab a route, or with none, forgets it. Returns the change's stamp.
    pub fn set(&mut self, cab: &str, route: Option<SentRoute>, now_s: f64) -> i64 {
        // Above the cab's last, in case that came from a replica whose clock is ahead.
        let last = self
            .changes_of(cab)
            .map(|(_, it)| it.stamp.saturating_add(1))
            .max();
        let stamp = ((now_s * 1e6) as i64).max(last.unwrap_or(0));
        let cab = cab.into();
        self.apply(Change { cab, stamp, route }, true, now_s);
        stamp
    }

    /// Takes in a change from the store. It may be known already, or come too late.
    pub fn merge(&mut self, change: Change, now_s: f64) {
        let is_outdated = self
            .changes_of(&change.cab)
            .any(|(_, known)| known.stamp >= change.stamp && replaces(known, &change));
        if !is_outdated && change.expires_s() > now_s {
            self.apply(change, false, now_s);
        }
    }

    fn apply(&mut self, mut change: Change, is_local: bool, now_s: f64) {
        self.sweep(now_s);
        if !self.cabs.contains_key(&change.cab) && !self.make_room(&change) {
            return;
        }
        let known = self.changes_of(&change.cab);
        let (replaced, mut kept): (Vec<_>, Vec<_>) =
            known.partition(|(_, known)| known.stamp <= change.stamp && replaces(&change, known));
        kept.sort_by_key(|(_, known)| (known.is_present(), known.stamp));
        let surplus = &kept[..kept.len().saturating_sub(ROUTES_A_CAB - 1)];
        let gone: Vec<_> = replaced.iter().chain(surplus).map(|it| it.0).collect();
        gone.into_iter().for_each(|serial| self.remove(serial));

        self.last_serial += 1;
        if let Some(route) = &mut change.route {
            self.passes.add(self.last_serial, route);
        }
        let serials = self.cabs.entry(Arc::clone(&change.cab)).or_default();
        serials.push(self.last_serial);
        self.records
            .insert(self.last_serial, Record { change, is_local });
    }

    /// Drops the cab that matters least, and of those the oldest. False if that is the newcomer.
    fn make_room(&mut self, newcomer: &Change) -> bool {
        let worth = |change: &Change| (change.is_present(), change.route.is_some());
        while self.cabs.len() >= self.most_cabs {
            let records = self.records.iter();
            match records
                .map(|(&serial, it)| (worth(&it.change), serial))
                .min()
            {
                Some((least, serial)) if least <= worth(newcomer) => self.remove(serial),
                _ => return false,
            }
        }
        true
    }

    fn remove(&mut self, serial: Serial) {
        let Some(Record { change, .. }) = self.records.remove(&serial) else {
            return;
        };
        change
            .route
            .inspect(|route| self.passes.remove(serial, route));
        if let Some(serials) = self.cabs.get_mut(&change.cab) {
            serials.retain(|&it| it != serial);
            if serials.is_empty() {
                self.cabs.remove(&change.cab);
            }
        }
    }

    /// Drops what has expired, at most once a second.
    pub fn sweep(&mut self, now_s: f64) {
        if (now_s - self.swept_s).abs() >= 1.0 {
            self.swept_s = now_s;
            let expired = self
                .records
                .iter()
                .filter(|(_, it)| it.change.expires_s() <= now_s);
            let expired: Vec<_> = expired.map(|(&serial, _)| serial).collect();
            expired.into_iter().for_each(|serial| self.remove(serial));
        }
    }

    fn changes_of(&self, cab: &str) -> impl Iterator<Item = (Serial, &Change)> + use<'_> {
        let serials = self.cabs.get(cab).into_iter().flatten();
        serials.filter_map(|serial| Some((*serial, &self.records.get(serial)?.change)))
    }

    /// The cabs that have a route.
    pub fn count(&self) -> usize {
        let has_route = |cab: &&Arc<str>| self.changes_of(cab).any(|it| it.1.route.is_some());
        self.cabs.keys().filter(has_route).count()
    }

    /// Marks what is known now, for `is_shadowed` and `local_changes`.
    pub fn mark(&self) -> Serial {
        self.last_serial
    }

    /// Adds the routes of all cabs but the `planned` ones, as they stand at `at_s`.
    pub fn add_rivals(
        &self,
        competition: &mut Competition,
        points: &[Point],
        at_s: f64,
        planned: &[&str],
    ) {
        let own = planned.iter().flat_map(|cab| self.changes_of(cab));
        let mut own: Vec<_> = own.map(|(serial, _)| serial).collect();
        own.sort_unstable();
        self.passes.fill(competition, points, at_s, &own);
    }

    /// Whether a route that came in after `mark` is much the same as the one with this `stamp`, and
    /// has the earlier claim.
    pub fn is_shadowed(&self, cab: &str, stamp: i64, mark: Serial) -> bool {
        let own = self.changes_of(cab).find(|(_, it)| it.stamp == stamp);
        let Some(own) = own.and_then(|(_, it)| it.route.as_ref()) else {
            return false;
        };
        let unseen = self.records.range(mark + 1..).map(|(_, it)| &it.change);
        let earlier = unseen.filter(|it| *it.cab != *cab && (it.stamp, &*it.cab) < (stamp, cab));
        earlier
            .flat_map(|it| &it.route)
            .any(|other| own.is_shadowed_by(other))
    }

    /// Those made here after `mark`, oldest first.
    pub fn local_changes(&self, mark: Serial) -> impl Iterator<Item = (Serial, &Change)> {
        let records = self.records.range(mark + 1..).filter(|(_, it)| it.is_local);
        records.map(|(&serial, it)| (serial, &it.change))
    }
}

/// Whether the two are about the same cruise, so that only the later one holds.
fn replaces(a: &Change, b: &Change) -> bool {
    match (&a.route, &b.route) {
        (Some(a), Some(b)) => a.is_near(b.start_s),
        _ => true,
    }
}
