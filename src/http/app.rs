//! What the handlers share.

use std::sync::Arc;
use std::time::Duration;

use rayon::ThreadPoolBuildError;

use super::lifecycle::Lifecycle;
use super::page::TileCache;
use crate::config::{Keys, Serving};
use crate::machine;
use crate::service::reload::Reloader;
use crate::service::{Cabs, WorkQueue};
use crate::telemetry::Telemetry;

/// How long a search and a fleet call may queue before they are refused.
const SEARCH_QUEUE_TIME: Duration = Duration::from_secs(2);
const FLEET_QUEUE_TIME: Duration = Duration::from_secs(15);

pub struct App {
    pub settings: Serving,
    pub reloader: Arc<Reloader>,
    pub telemetry: Telemetry,
    pub cabs: Cabs,
    pub searches: WorkQueue,
    /// Fleet calls have their own queue and at most half the cores, so that they cannot starve searches.
    pub fleets: WorkQueue,
    pub tiles: TileCache,
    pub lifecycle: Lifecycle,
}

impl App {
    pub fn new(
        reloader: Arc<Reloader>,
        telemetry: Telemetry,
    ) -> Result<Self, ThreadPoolBuildError> {
        let settings = reloader.settings.serving.clone();
        let cores = machine::cores();
        Ok(Self {
            searches: WorkQueue::new(settings.max_searches, cores, SEARCH_QUEUE_TIME)?,
            fleets: WorkQueue::new(
                settings.max_fleet_calls,
                (cores / 2).max(1),
                FLEET_QUEUE_TIME,
            )?,
            cabs: Cabs::start(settings.max_cabs, settings.store.as_ref()),
            tiles: TileCache::new()?,
            lifecycle: Lifecycle::default(),
            settings,
            reloader,
            telemetry,
        })
    }

    /// The keys in force, which a rebuild may swap at any time.
    pub fn keys(&self) -> Arc<Keys> {
        self.reloader.settings.keys()
    }
}

pub type AppState = axum::extract::State<Arc<App>>;
