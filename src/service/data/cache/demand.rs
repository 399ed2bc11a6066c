//! What requests have asked for, as a guide to what they will.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use jiff::Timestamp;

use crate::service::data::catalog::Catalog;
use crate::service::request::objective::Objective;

const NO_AREA: usize = usize::MAX;

pub struct Demand {
    objectives: [AtomicBool; Objective::ALL.len()],
    /// The area that an `at` last picked, and the one that follows it.
    last_area: AtomicUsize,
    following_area: AtomicUsize,
}

impl Default for Demand {
    fn default() -> Self {
        Self {
            objectives: Objective::ALL.map(|it| (it == Objective::default()).into()),
            last_area: NO_AREA.into(),
            following_area: NO_AREA.into(),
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

    /// The area after this one, if requests have just come to this one from the one before.
    /// Requests that jump about get none, since a wrong guess pushes out what is in use.
    pub fn area_ahead(&self, catalog: &Catalog, area: usize, at: Timestamp) -> Option<usize> {
        if self.last_area.load(Relaxed) == area {
            return None;
        }
        self.last_area.store(area, Relaxed);
        let following = catalog.upcoming_areas(at).nth(1).map(|it| it.0);
        let expected = (self.following_area).swap(following.unwrap_or(NO_AREA), Relaxed);
        following.filter(|_| expected == area)
    }
}
