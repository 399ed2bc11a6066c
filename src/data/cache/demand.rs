//! What requests have asked for, as a guide to which planners to load ahead of them.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use jiff::Timestamp;

use crate::data::catalog::Catalog;
use crate::dispatch::Objective;

const NO_SET: usize = usize::MAX;

pub struct Demand {
    objectives: [AtomicBool; Objective::ALL.len()],
    /// The set of points that an `at` last picked, and the one that follows it.
    last_set: AtomicUsize,
    following_set: AtomicUsize,
}

impl Default for Demand {
    fn default() -> Self {
        Self {
            objectives: Objective::ALL.map(|objective| (objective == Objective::default()).into()),
            last_set: NO_SET.into(),
            following_set: NO_SET.into(),
        }
    }
}

impl Demand {
    pub fn note_objective(&self, objective: Objective) {
        let is_asked = &self.objectives[objective as usize];
        // Reading first keeps the cores from passing the cache line around.
        if !is_asked.load(Relaxed) {
            is_asked.store(true, Relaxed);
        }
    }

    /// The default, and every other that has been asked for.
    pub fn objectives(&self) -> impl Iterator<Item = Objective> {
        let is_asked = |objective: &Objective| self.objectives[*objective as usize].load(Relaxed);
        Objective::ALL.into_iter().filter(is_asked)
    }

    /// The set after this one, if requests have just come to this one from the one before.
    /// Requests that jump about get none, since a wrong guess pushes out what is in use.
    pub fn set_ahead(&self, catalog: &Catalog, set: usize, at: Timestamp) -> Option<usize> {
        if self.last_set.load(Relaxed) == set {
            return None;
        }
        self.last_set.store(set, Relaxed);
        let following = catalog.upcoming_sets(at).nth(1).map(|(set, _)| set);
        let expected = (self.following_set).swap(following.unwrap_or(NO_SET), Relaxed);
        following.filter(|_| expected == set)
    }
}
