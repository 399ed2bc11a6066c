//! The active routes as many threads use them.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::change::Change;
use super::record::Serial;
use super::routes::ActiveRoutes;
use crate::cruise::{CostToGoCache, PassIndex, PassTable, Traffic};

/// Cheap to clone.
#[derive(Clone)]
pub struct SharedRoutes(Arc<Shared>);

struct Shared {
    routes: Mutex<ActiveRoutes>,
    /// The routes keep this index current. Searches read it without taking their lock.
    passes: Arc<PassIndex>,
    cost_to_go: CostToGoCache,
}

impl SharedRoutes {
    pub fn new(max_cabs: usize) -> Self {
        let routes = ActiveRoutes::new(max_cabs);
        Self(Arc::new(Shared {
            passes: Arc::clone(&routes.passes),
            routes: Mutex::new(routes),
            cost_to_go: CostToGoCache::default(),
        }))
    }

    /// Takes the lock that all requests with a cab id need. Release it quickly.
    pub fn lock(&self) -> MutexGuard<'_, ActiveRoutes> {
        self.0.routes.lock().unwrap_or_else(PoisonError::into_inner)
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

/// What the lock had to be taken for, so that the searches need not hold it.
#[derive(Default)]
pub struct Situation<'a> {
    shared: Option<&'a Shared>,
    /// For each planned cab, the change that its new route will replace.
    pub previous: Vec<Option<Arc<Change>>>,
    replaced: Vec<Serial>,
    pub at_s: f64,
    churn: f64,
    are_fares_reported: bool,
}

impl<'a> Situation<'a> {
    /// Without `rivals`, there are no other cabs.
    pub fn new(rivals: Option<Rivals<'a>>) -> Self {
        let Some(rivals) = rivals else {
            return Self::default();
        };
        let routes = rivals.routes.lock();
        let cabs = rivals.planned_cabs.iter();
        let mut replaced: Vec<_> = cabs
            .clone()
            .flat_map(|cab| routes.serials_of(cab))
            .collect();
        replaced.sort_unstable();
        Self {
            shared: Some(&rivals.routes.0),
            previous: cabs
                .map(|cab| routes.change_near(cab, rivals.at_s))
                .collect(),
            replaced,
            at_s: rivals.at_s,
            churn: routes.churn,
            are_fares_reported: routes.forgotten > 0,
        }
    }

    /// The remembered passes, and the `local` ones beside them.
    pub fn traffic<'b>(&'b self, local: &'b PassTable) -> Traffic<'b> {
        Traffic {
            remembered: self.shared.map(|shared| &*shared.passes),
            replaced: &self.replaced,
            local,
            now_s: self.at_s,
            churn: self.churn,
            are_fares_reported: self.are_fares_reported,
        }
    }

    /// The tables that suit the remembered passes.
    pub fn cost_to_go(&self) -> Option<&CostToGoCache> {
        self.shared.map(|shared| &shared.cost_to_go)
    }
}
