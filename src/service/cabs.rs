//! The active routes, joined to the wall clock and to the store that replicas share.

use std::sync::Arc;

use jiff::Timestamp;

use super::store::Store;
use crate::config::StoreAddress;
use crate::dispatch::active::{CabState, Serial, SharedRoutes};

/// The remembered cabs, which outlive every snapshot. Cheap to clone.
#[derive(Clone)]
pub struct Cabs {
    routes: SharedRoutes,
    store: Option<Arc<Store>>,
}

/// When a request came in. A cab's changes hold in this order, however long each takes to plan.
#[derive(Clone, Copy)]
pub struct Arrival {
    unix_s: f64,
}

impl Arrival {
    /// Call this before the request waits for anything, even for its body.
    pub fn now() -> Self {
        Self {
            unix_s: unix_seconds(None),
        }
    }
}

pub enum StoreHealth {
    NotConfigured,
    Connected,
    Failing,
}

/// Returns `at`, or else now, in seconds since 1970.
pub fn unix_seconds(at: Option<Timestamp>) -> f64 {
    let time = at.unwrap_or_else(Timestamp::now);
    time.as_duration().as_secs_f64()
}

impl Cabs {
    /// With a store, this starts the sharing, which needs a running async runtime.
    pub fn start(max_cabs: usize, store: Option<&StoreAddress>) -> Self {
        let routes = SharedRoutes::new(max_cabs);
        let store = store.map(|address| Arc::new(Store::new(address.client(), max_cabs)));
        if let Some(store) = &store {
            tokio::spawn(Arc::clone(store).run(routes.clone()));
        }
        Self { routes, store }
    }

    /// Returns the routes, without those that have expired.
    pub fn routes(&self) -> &SharedRoutes {
        self.routes.lock().expire(unix_seconds(None));
        &self.routes
    }

    /// Exchanges changes with the other replicas, if that is quick.
    pub async fn sync(&self) {
        if let Some(store) = &self.store {
            store.sync().await;
        }
    }

    /// Gives a cab its new route. Returns the change's number, unless a later request overtook it.
    pub fn set(&self, cab: &str, state: CabState, arrival: Arrival) -> Option<Serial> {
        let mut routes = self.routes.lock();
        routes.set(cab, state, arrival.unix_s, unix_seconds(None))
    }

    pub async fn forget(&self, cab: &str, at: Option<Timestamp>) {
        let arrival = Arrival::now();
        self.sync().await;
        let at_s = at.is_some().then(|| unix_seconds(at));
        (self.routes.lock()).forget(cab, at_s, arrival.unix_s, unix_seconds(None));
        self.sync().await;
    }

    pub fn store_health(&self) -> StoreHealth {
        match &self.store {
            None => StoreHealth::NotConfigured,
            Some(store) if store.is_healthy() => StoreHealth::Connected,
            Some(_) => StoreHealth::Failing,
        }
    }
}
