//! Snapshots for the times at which closures or events are in force.
//!
//! A variant is a snapshot of one period, with its own streets, points and planners. The present
//! one and the next are made ahead. Any other is made when a request asks, and few are kept.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use arc_swap::ArcSwap;
use jiff::Timestamp;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::calendar::InForce;
use super::dataset::Dataset;
use super::error::LoadError;
use super::snapshot::Snapshot;
use crate::engine::Progress;
use crate::machine;

/// So many variants that were made on request may exist at once, in use or kept.
const MAX_REQUESTED: usize = 3;

#[derive(Clone, PartialEq)]
struct Key {
    period: usize,
    in_force: InForce,
}

#[derive(Clone)]
struct Variant {
    key: Key,
    snapshot: Arc<Snapshot>,
}

pub struct Variants {
    upcoming: ArcSwap<Vec<Variant>>,
    /// The most recently used comes last.
    requested: Mutex<VecDeque<Variant>>,
    /// Requests hold this lock while they make a variant, so that they share the work.
    permits: tokio::sync::Mutex<Arc<Semaphore>>,
}

impl Default for Variants {
    fn default() -> Self {
        Self {
            upcoming: ArcSwap::default(),
            requested: Mutex::default(),
            permits: Arc::new(Semaphore::new(MAX_REQUESTED)).into(),
        }
    }
}

impl Variants {
    fn prepared(&self, key: &Key) -> Option<Arc<Snapshot>> {
        let upcoming = self.upcoming.load();
        let found = upcoming.iter().find(|variant| variant.key == *key)?;
        Some(Arc::clone(&found.snapshot))
    }

    fn find(&self, key: &Key) -> Option<Arc<Snapshot>> {
        self.prepared(key).or_else(|| {
            let mut requested = self.requested();
            let index = requested.iter().position(|variant| variant.key == *key)?;
            let found = requested.remove(index)?;
            requested.push_back(found.clone());
            Some(found.snapshot)
        })
    }

    fn requested(&self) -> MutexGuard<'_, VecDeque<Variant>> {
        self.requested
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }
}

impl Snapshot {
    /// The snapshot that answers for `moment`. Returns `None` if it could not be made.
    pub async fn at(self: &Arc<Self>, moment: Timestamp) -> Option<Arc<Self>> {
        let Some(key) = self.key_at(moment) else {
            return Some(Arc::clone(self));
        };
        if let Some(found) = self.variants.find(&key) {
            return Some(found);
        }
        // In a task of its own, the work is not lost when a client gives up.
        let made = tokio::spawn(Arc::clone(self).make_on_request(key, moment));
        made.await.ok()?
    }

    async fn make_on_request(self: Arc<Self>, key: Key, moment: Timestamp) -> Option<Arc<Self>> {
        let base = Arc::clone(&self);
        let variants = &self.variants;
        let permits = variants.permits.lock().await;
        if let Some(found) = variants.find(&key) {
            return Some(found);
        }
        if variants.requested().len() == MAX_REQUESTED {
            variants.requested().pop_front();
        }
        // This waits for the requests that still use a variant which was dropped.
        let permit = Arc::clone(&permits).acquire_owned().await.ok()?;
        let pool = machine::background_pool().filter(|_| self.catalog.is_preview(Some(moment)));
        let made = tokio::task::spawn_blocking(move || {
            let make = || base.make(key, Some(permit));
            match pool {
                Some(pool) => pool.install(make),
                None => make(),
            }
        });
        let log = |error: &_| tracing::error!("closures and events could not be applied: {error}");
        let variant = made.await.ok()?.inspect_err(log).ok()?;
        variants.requested().push_back(variant.clone());
        Some(variant.snapshot)
    }

    /// The variant that has been made ahead for `now`, or else this snapshot.
    pub fn present(self: &Arc<Self>, now: Timestamp) -> Arc<Self> {
        let prepared = self
            .key_at(now)
            .and_then(|key| self.variants.prepared(&key));
        prepared.unwrap_or_else(|| Arc::clone(self))
    }

    /// Makes the variants of `now` and of the next change, with all their planners. Blocks, and uses
    /// the current rayon pool.
    pub fn prepare_variants(&self, now: Timestamp, progress: &Progress) -> Result<(), LoadError> {
        let schedule = self.catalog.schedule.as_ref();
        let mut starts = schedule
            .into_iter()
            .flat_map(|schedule| schedule.upcoming(now));
        let next_period = starts.find_map(|(_, start)| (start > now).then_some(start));
        let changes = [next_period, self.catalog.calendar.next_change(now)];
        let moments = [Some(now), changes.into_iter().flatten().min()];
        let keys = moments
            .into_iter()
            .flatten()
            .filter_map(|moment| self.key_at(moment));
        let keys: Vec<_> = keys.collect();
        let mut upcoming = Vec::clone(&self.variants.upcoming.load());
        upcoming.retain(|variant| keys.contains(&variant.key));
        self.variants.upcoming.store(Arc::new(upcoming.clone()));
        for key in keys {
            if self.variants.prepared(&key).is_none() {
                let variant = self.make(key, None)?;
                let slots = variant.snapshot.slots();
                for key in slots.plan.all_keys() {
                    slots.load(key, progress)?;
                }
                upcoming.push(variant);
                self.variants.upcoming.store(Arc::new(upcoming.clone()));
            }
        }
        Ok(())
    }

    /// Returns `None` where nothing is in force.
    fn key_at(&self, moment: Timestamp) -> Option<Key> {
        let in_force = self.catalog.calendar.at(moment);
        if in_force == InForce::default() {
            return None;
        }
        let period = self.catalog.period_at(Some(moment)).ok()?;
        Some(Key { period, in_force })
    }

    fn make(&self, key: Key, permit: Option<OwnedSemaphorePermit>) -> Result<Variant, LoadError> {
        let calendar = &self.catalog.calendar;
        let closures = key.in_force.closures.iter();
        let shapes = closures.flat_map(|&index| &calendar.closures[index].shapes);
        let events = key
            .in_force
            .events
            .iter()
            .map(|&index| &calendar.events[index]);
        let points = &self.catalog.points[key.period];
        let points = points.variant(&Vec::from_iter(shapes), &Vec::from_iter(events))?;
        let mut snapshot = Self::new(Dataset {
            catalog: self.catalog.with_only(Arc::new(points)),
            memory: self.slots().plan.memory,
        })?;
        snapshot.request_permit = permit;
        Ok(Variant {
            key,
            snapshot: Arc::new(snapshot),
        })
    }
}
