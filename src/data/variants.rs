//! Snapshots for the times at which closures or events are in force.
//!
//! A variant is a snapshot of one period, with its own streets, points and planners. The present
//! one and the next are made ahead. Any other is made when a request asks, and few are kept.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use arc_swap::ArcSwap;
use tokio::sync::Semaphore;

use super::calendar::InForce;

/// So many variants that were made on request may exist at once, in use or kept.
pub const MAX_REQUESTED: usize = 3;

#[derive(Clone, PartialEq)]
pub struct Key {
    pub period: usize,
    pub in_force: InForce,
}

pub struct Variant<S> {
    pub key: Key,
    pub snapshot: Arc<S>,
}

impl<S> Clone for Variant<S> {
    fn clone(&self) -> Self {
        Self {
            key: self.key.clone(),
            snapshot: Arc::clone(&self.snapshot),
        }
    }
}

/// `S` is the snapshot, which itself holds its variants.
pub struct Variants<S> {
    pub upcoming: ArcSwap<Vec<Variant<S>>>,
    /// The most recently used comes last.
    requested: Mutex<VecDeque<Variant<S>>>,
    /// Requests hold this lock while they make a variant, so that they share the work.
    pub permits: tokio::sync::Mutex<Arc<Semaphore>>,
}

impl<S> Default for Variants<S> {
    fn default() -> Self {
        Self {
            upcoming: ArcSwap::default(),
            requested: Mutex::default(),
            permits: Arc::new(Semaphore::new(MAX_REQUESTED)).into(),
        }
    }
}

impl<S> Variants<S> {
    pub fn prepared(&self, key: &Key) -> Option<Arc<S>> {
        let upcoming = self.upcoming.load();
        let found = upcoming.iter().find(|variant| variant.key == *key)?;
        Some(Arc::clone(&found.snapshot))
    }

    pub fn find(&self, key: &Key) -> Option<Arc<S>> {
        self.prepared(key).or_else(|| {
            let mut requested = self.requested();
            let index = requested.iter().position(|variant| variant.key == *key)?;
            let found = requested.remove(index)?;
            requested.push_back(found.clone());
            Some(found.snapshot)
        })
    }

    pub fn requested(&self) -> MutexGuard<'_, VecDeque<Variant<S>>> {
        self.requested
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }
}
