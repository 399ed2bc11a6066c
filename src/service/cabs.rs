//! The active routes, joined to the wall clock and to the store that replicas share.

use std::sync::Arc;

use jiff::Timestamp;

use super::store::Store;
use crate::config::StoreAddress;
use crate::dispatch::active::{CabState, SharedRoutes};

/// The remembered cabs, which outlive every snapshot. Cheap to clone.
#[derive(Clone)]
pub struct Cabs {
    routes: SharedRoutes,
    store: Option<Arc<Store>>,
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

    /// Gives a cab its new route. Returns the change's stamp.
    pub fn set(&self, cab: &str, state: CabState) -> i64 {
        self.routes.lock().set(cab, state, unix_seconds(None))
    }

    pub async fn forget(&self, cab: &str, at: Option<Timestamp>) {
        self.sync().await;
        let at_s = at.is_some().then(|| unix_seconds(at));
        self.routes.lock().forget(cab, at_s, unix_seconds(None));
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
