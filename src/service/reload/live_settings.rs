//! Swaps the keys of a running service, and notices the changed settings that need a restart.
//!
//! The keys are read apart from the data, so that no fault there keeps a withdrawn key working.

use std::sync::{Arc, Mutex, PoisonError};

use arc_swap::ArcSwap;

use crate::config::{Keys, Serving, Sources};
use crate::formats::files::Files;
use crate::formats::{Problem, Problems};

pub struct LiveSettings {
    pub sources: Sources,
    /// These stay in force until the process ends.
    pub serving: Serving,
    keys: ArcSwap<Keys>,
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
        let warnings = key_warnings(&config.keys, &config.serving);
        problems.or(Self {
            sources,
            serving: config.serving,
            keys: ArcSwap::from_pointee(config.keys),
            warnings: ArcSwap::from_pointee(warnings),
            needing_restart: Mutex::default(),
        })
    }

    pub fn keys(&self) -> Arc<Keys> {
        self.keys.load_full()
    }

    /// What the operator should know of the settings in force. No warning holds a setting's value.
    pub fn warnings(&self) -> Vec<String> {
        self.warnings.load().to_vec()
    }

    /// Says at start-up what is served without a key.
    pub fn log_open_routes(&self) {
        let keys = self.keys();
        if !keys.api_keys.is_required() {
            tracing::warn!("{NO_API_KEYS}");
        }
        if !keys.admin_token.is_required() && self.serving.is_on_loopback() {
            tracing::info!("no admin_token is set, so any program on this machine may rebuild");
        }
    }

    /// Reads the config again. Blocks.
    pub(super) fn reload(&self) {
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
        warnings.extend(key_warnings(&keys, &self.serving));
        let restart = |name| format!("{name} has changed, which takes effect only after a restart");
        warnings.extend(needing_restart.iter().map(restart));

        self.keys.store(Arc::new(keys));
        let known = self.warnings();
        for warning in warnings.iter().filter(|warning| !known.contains(warning)) {
            tracing::warn!("{warning}");
        }
        self.warnings.store(Arc::new(warnings));
    }
}

const NO_API_KEYS: &str = "api_keys (HAILWAY_API_KEYS) is empty or not set, so there is no \
                           authentication: anyone who reaches the port is served";

fn key_warnings(keys: &Keys, serving: &Serving) -> Vec<String> {
    let emptied = keys.refusing_all().map(|name| {
        format!(
            "{name} is now empty, so every call that needs it is refused; set it and send SIGHUP, \
             or restart without it"
        )
    });
    let is_exposed = !keys.api_keys.is_required() && !serving.is_on_loopback();
    let exposed = is_exposed.then(|| NO_API_KEYS.to_owned());
    emptied.chain(exposed).collect()
}
