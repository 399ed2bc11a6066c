//! Rebuilds when the config or a data file changes.
//!
//! It polls. File events miss network mounts and the swap of a symbolic link further up the path,
//! which is how Kubernetes updates a ConfigMap.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::reloader::Reloader;
use crate::data::LoadError;

/// A build that OSRM failed is tried again, since no change of the files will prompt that.
const POLLS_BETWEEN_RETRIES: u32 = 15;

pub async fn run(reloader: Arc<Reloader>, interval: Duration) {
    let mut last_seen = None;
    let mut last_build = Instant::now();
    loop {
        tokio::time::sleep(interval).await;
        let state = reloader.state();
        if state.has_call_waiting() {
            last_build = Instant::now();
            continue;
        }
        let read = state.files.clone();
        let Ok(seen) = tokio::task::spawn_blocking(move || read.now()).await else {
            continue;
        };
        // A file that differs from the last poll may still be being written.
        let settled = last_seen.as_ref() == Some(&seen);
        let outage = state.failure.is_some_and(
            |failure| matches!(&*failure.error, LoadError::Osrm(error) if error.is_outage()),
        );
        let retry = outage && last_build.elapsed() > interval * POLLS_BETWEEN_RETRIES;
        if settled && (seen != state.files || retry) {
            tracing::info!("the files are newer than the index; rebuilding");
            reloader.rebuild().await;
            last_build = Instant::now();
        }
        last_seen = Some(seen);
    }
}
