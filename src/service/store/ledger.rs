//! Which entry of the stream holds each remembered change, and so what to send and to delete.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fmt;
use std::sync::Arc;

use crate::dispatch::active::{ActiveRoutes, Change, Serial};

/// The id of a stream's entry. Ids rise along the stream.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct EntryId {
    /// The time on the server's own clock.
    pub ms: u64,
    sequence: u64,
}

impl EntryId {
    pub const MAX: Self = Self {
        ms: u64::MAX,
        sequence: u64::MAX,
    };

    pub fn parse(text: &str) -> Option<Self> {
        let (ms, sequence) = text.split_once('-')?;
        Some(Self {
            ms: ms.parse().ok()?,
            sequence: sequence.parse().ok()?,
        })
    }
}

impl fmt::Display for EntryId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}-{}", self.ms, self.sequence)
    }
}

#[derive(Default)]
pub struct Ledger {
    seen: Serial,
    /// This process's changes that the store has never had.
    unsent: BTreeSet<Serial>,
    /// Changes of any replica that the store had, and has lost.
    lost: BTreeSet<Serial>,
    serials: BTreeMap<EntryId, Serial>,
    ids: HashMap<Serial, EntryId>,
    /// The entries to delete.
    pub obsolete: Vec<EntryId>,
}

impl Ledger {
    /// Notes what has been made and removed since the last call.
    pub fn update(&mut self, routes: &mut ActiveRoutes) {
        for serial in routes.take_removed() {
            self.unsent.remove(&serial);
            self.lost.remove(&serial);
            if let Some(id) = self.ids.remove(&serial) {
                self.serials.remove(&id);
                self.obsolete.push(id);
            }
        }
        let made = routes.local_changes(self.seen);
        self.unsent.extend(made.map(|(serial, _)| serial));
        self.seen = routes.last_serial();
    }

    /// The changes to add to the stream, the most urgent first.
    pub fn to_send(
        &self,
        routes: &ActiveRoutes,
        with_lost: bool,
    ) -> impl Iterator<Item = (Serial, Arc<Change>)> {
        let lost = self.lost.iter().rev().take_while(move |_| with_lost);
        let serials = self.unsent.iter().chain(lost);
        serials.filter_map(|&serial| Some((serial, routes.change(serial)?)))
    }

    /// Of two entries with the same change, every replica keeps the later.
    pub fn note_stored(&mut self, serial: Serial, id: EntryId) {
        self.unsent.remove(&serial);
        self.lost.remove(&serial);
        let kept = self.ids.entry(serial).or_insert(id);
        if *kept != id {
            let earlier = id.min(*kept);
            *kept = id.max(*kept);
            self.serials.remove(&earlier);
            self.obsolete.push(earlier);
        }
        self.serials.insert(*kept, serial);
    }

    /// Notes that the stream now begins at `first`.
    pub fn note_lost_before(&mut self, first: EntryId) {
        let rest = self.serials.split_off(&first);
        for serial in std::mem::replace(&mut self.serials, rest).into_values() {
            self.ids.remove(&serial);
            self.lost.insert(serial);
        }
    }

    /// Where the stream would begin without the oldest tenth of its entries. `None` if it is empty.
    pub fn after_oldest_tenth(&self) -> Option<EntryId> {
        let first = self.serials.keys().nth(self.serials.len().div_ceil(10));
        (!self.serials.is_empty()).then(|| first.copied().unwrap_or(EntryId::MAX))
    }

    pub fn knows(&self, id: EntryId) -> bool {
        self.serials.contains_key(&id)
    }

    pub fn is_unsent(&self, serial: Serial) -> bool {
        self.unsent.contains(&serial)
    }

    pub fn has_lost(&self) -> bool {
        !self.lost.is_empty()
    }
}
