//! What the handlers share.

use std::sync::Arc;

use rayon::ThreadPoolBuildError;

use super::lifecycle::Lifecycle;
use super::tile_cache::TileCache;
use crate::config::{Keys, Serving};
use crate::machine;
use crate::service::reload::Reloader;
use crate::service::{Cabs, Queues};
use crate::telemetry::Telemetry;

pub struct App {
    pub settings: Serving,
    pub reloader: Arc<Reloader>,
    pub telemetry: Telemetry,
    pub cabs: Cabs,
    pub tiles: TileCache,
    pub queues: Queues,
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
            queues: Queues::new(settings.max_searches, settings.max_fleet_calls, cores)?,
            cabs: Cabs::start(settings.max_cabs, settings.store.as_ref()),
            tiles: TileCache::new()?,
            lifecycle: Lifecycle::default(),
            settings,
            reloader,
            telemetry,
        })
    }

    /// Whether the data routes need no key, so that shared caches may keep their answers.
    pub fn is_open(&self) -> bool {
        self.reloader.settings.is_open()
    }

    /// The keys in force, which a rebuild may swap at any time.
    pub fn keys(&self) -> Arc<Keys> {
        self.reloader.settings.keys()
    }
}

pub type AppState = axum::extract::State<Arc<App>>;
