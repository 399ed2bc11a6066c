//! Finds or makes the snapshot that answers for a moment, given the closures and events in force.

use std::sync::Arc;

use jiff::Timestamp;
use tokio::sync::OwnedSemaphorePermit;

use super::calendar::InForce;
use super::dataset::Dataset;
use super::error::LoadError;
use super::snapshot::Snapshot;
use super::variants::{Key, MAX_REQUESTED, Variant};
use crate::engine::Progress;
use crate::machine;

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

    fn make(
        &self,
        key: Key,
        permit: Option<OwnedSemaphorePermit>,
    ) -> Result<Variant<Self>, LoadError> {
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
