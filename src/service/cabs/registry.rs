//! The remembered cabs, as requests use them.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use jiff::Timestamp;
use serde::Serialize;
use utoipa::ToSchema;

use super::memory::Memory;
use super::route::{SentRoute, seconds};
use super::store::Store;
use crate::config::Serving;

/// It outlives every snapshot. Cheap to clone.
#[derive(Clone)]
pub struct Cabs {
    memory: Arc<Mutex<Memory>>,
    store: Option<Arc<Store>>,
    limit: usize,
}

/// The cabs whose routes are remembered.
#[derive(Serialize, ToSchema)]
pub struct CabsStatus {
    pub remembered: usize,
    /// `max_cabs`.
    limit: usize,
    /// `none`, `connected`, or `failing` while it is slow or down.
    store: &'static str,
}

impl Cabs {
    /// For a command that answers once.
    pub fn local(limit: usize) -> Self {
        Self {
            memory: Arc::new(Mutex::new(Memory::new(limit))),
            store: None,
            limit,
        }
    }

    /// Starts sharing, where there is a store. Needs a running async runtime.
    pub fn start(settings: &Serving) -> Self {
        let mut cabs = Self::local(settings.max_cabs);
        if let Some(address) = &settings.store {
            let store = Arc::new(Store::new(address.client(), settings.max_cabs));
            tokio::spawn(Arc::clone(&store).run(Arc::clone(&cabs.memory)));
            cabs.store = Some(store);
        }
        cabs
    }

    /// Holds every other request with a `cab_id` up, so it is for brief use.
    pub fn memory(&self) -> MutexGuard<'_, Memory> {
        let mut memory = self.memory.lock().unwrap_or_else(PoisonError::into_inner);
        memory.sweep(seconds(Timestamp::now()));
        memory
    }

    /// Exchanges changes with the other replicas, if that is quick.
    pub async fn sync(&self) {
        if let Some(store) = &self.store {
            store.sync().await;
        }
    }

    /// Gives a cab a route, or with none, forgets it. Returns the change's stamp.
    pub fn set(&self, cab: &str, route: Option<SentRoute>) -> i64 {
        self.memory().set(cab, route, seconds(Timestamp::now()))
    }

    pub async fn forget(&self, cab: &str) {
        self.sync().await;
        self.set(cab, None);
        self.sync().await;
    }

    pub fn status(&self) -> CabsStatus {
        CabsStatus {
            remembered: self.memory().count(),
            limit: self.limit,
            store: match &self.store {
                None => "none",
                Some(store) if store.is_healthy() => "connected",
                Some(_) => "failing",
            },
        }
    }
}
