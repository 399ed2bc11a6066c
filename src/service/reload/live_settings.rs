//! Swaps the keys of a running service, and notices the changed settings that need a restart.
//!
//! The keys are read apart from the data, so that no fault there keeps a withdrawn key working.

use std::sync::{Arc, Mutex, PoisonError};

use arc_swap::ArcSwap;

use super::driver_keys::DriverKeys;
use crate::config::{Keys, Serving, Sources};
use crate::formats::files::Files;
use crate::formats::{Problem, Problems};

pub struct LiveSettings {
    pub sources: Sources,
    /// These stay in force until the process ends.
    pub serving: Serving,
    keys: ArcSwap<Keys>,
    drivers: ArcSwap<DriverKeys>,
    warnings: ArcSwap<Vec<String>>,
    /// A reload holds this lock throughout, so that older keys cannot replace newer ones.
    needing_restart: Mutex<Vec<&'static str>>,
}

impl LiveSettings {
    /// Reads the settings, and refuses keys that are given but blank.
    pub fn load(sources: Sources) -> Result<Self, Problems> {
        let config = sources.load(&mut Files::default())?;
        let mut problems = Problems::default();
        for name in config.keys.refusing_all() {
            let cause = format!(
                "{name} is given but holds only blanks; fill it in, or leave it out to do without"
            );
            problems.push(Problem::new(&sources.origin(name), cause));
        }
        let mut drivers = DriverKeys::default();
        if let Err(found) = drivers.read(config.keys.drivers.as_deref(), &mut Files::default()) {
            problems.merge(found);
        }
        let warnings = key_warnings(&config.keys, &drivers, &config.serving);
        problems.or(Self {
            sources,
            serving: config.serving,
            keys: ArcSwap::from_pointee(config.keys),
            drivers: ArcSwap::from_pointee(drivers),
            warnings: ArcSwap::from_pointee(warnings),
            needing_restart: Mutex::default(),
        })
    }

    pub fn keys(&self) -> Arc<Keys> {
        self.keys.load_full()
    }

    /// The cab that a driver's key serves.
    pub fn cab_of(&self, key: &[u8]) -> Option<Arc<str>> {
        self.drivers.load().cab_of(key)
    }

    /// Whether the data routes need no key.
    pub fn is_open(&self) -> bool {
        !self.keys.load().api_keys.is_required() && !self.drivers.load().is_required
    }

    /// What the operator should know of the settings in force. No warning holds a setting's value.
    pub fn warnings(&self) -> Vec<String> {
        self.warnings.load().to_vec()
    }

    /// Says at start-up what is served without a key.
    pub fn log_open_routes(&self) {
        let keys = self.keys();
        if self.is_open() {
            tracing::warn!("{NO_API_KEYS}");
        } else if !keys.api_keys.is_required() {
            tracing::warn!("{ONLY_DRIVERS}");
        }
        if !keys.admin_token.is_required() && self.serving.is_on_loopback() {
            tracing::info!("no admin_token is set, so any program on this machine may rebuild");
        }
    }

    /// Reads the config and the table of drivers again, and returns that table's problems. Blocks.
    pub(super) fn reload(&self, files: &mut Files) -> Result<(), Problems> {
        let lock = self.needing_restart.lock();
        let mut needing_restart = lock.unwrap_or_else(PoisonError::into_inner);
        let mut keys = Keys::clone(&self.keys());
        let mut warnings = Vec::new();
        if let Ok(config) = self.sources.load(&mut Files::default()) {
            keys.replace(&config.keys);
            *needing_restart = self.serving.differences(&config.serving);
        } else if let Ok(given) = self.sources.keys() {
            // Where a faulty config lacks a set of keys, its name may only be misspelled.
            keys.replace_given(&given);
        } else {
            warnings.push("the keys cannot be read from the config, so the old ones stay".into());
        }
        let mut drivers = DriverKeys::clone(&self.drivers.load());
        let outcome = drivers.read(keys.drivers.as_deref(), files);
        warnings.extend(key_warnings(&keys, &drivers, &self.serving));
        let restart = |name| format!("{name} has changed, which takes effect only after a restart");
        warnings.extend(needing_restart.iter().map(restart));

        self.keys.store(Arc::new(keys));
        self.drivers.store(Arc::new(drivers));
        let known = self.warnings();
        for warning in warnings.iter().filter(|warning| !known.contains(warning)) {
            tracing::warn!("{warning}");
        }
        self.warnings.store(Arc::new(warnings));
        outcome
    }
}

const NO_API_KEYS: &str = "api_keys (HAILWAY_API_KEYS) is empty or not set, so there is no \
                           authentication: anyone who reaches the port is served";

const ONLY_DRIVERS: &str = "drivers is set but api_keys is not, so only drivers are served";

fn key_warnings(keys: &Keys, drivers: &DriverKeys, serving: &Serving) -> Vec<String> {
    let emptied = keys.refusing_all().map(|name| {
        format!(
            "{name} is now empty, so every call that needs it is refused; set it and send SIGHUP, \
             or restart without it"
        )
    });
    let missing = if drivers.is_required {
        Some(ONLY_DRIVERS)
    } else {
        (!serving.is_on_loopback()).then_some(NO_API_KEYS)
    };
    let missing = missing.filter(|_| !keys.api_keys.is_required());
    emptied.chain(missing.map(str::to_owned)).collect()
}
