//! `hailway serve`.

use std::sync::Arc;

use anyhow::{Context, anyhow};

use super::logging;
use super::signals::{Signal, Signals};
use crate::config::Sources;
use crate::http::{self, App};
use crate::service::reload::{LiveSettings, Outcome, Reloader, watch};
use crate::telemetry::Telemetry;

pub async fn run(sources: Sources) -> anyhow::Result<()> {
    let live_settings = LiveSettings::load(sources)?;
    let settings = &live_settings.serving;
    logging::start(settings.log_level, settings.log_format);
    std::panic::set_hook(Box::new(|panic| tracing::error!("{panic}")));
    let mut signals = Signals::new().context("cannot listen for signals")?;
    let listener = http::bind(settings.listen).with_context(|| {
        let address = settings.listen;
        format!("cannot listen on {address} (--listen picks another address)")
    })?;
    tracing::info!("listening on http://{}", listener.local_addr()?);
    live_settings.log_open_routes();
    let connection_limit = http::connection_limit(settings.max_connections);

    let watch_interval = settings.watch.then_some(settings.watch_interval_s);
    let reloader = Arc::new(Reloader::new(live_settings)?);
    let app = Arc::new(App::new(Arc::clone(&reloader), Telemetry::install()?)?);
    let first_build = reloader.rebuild();
    tokio::spawn(Arc::clone(&reloader).run());
    if let Some(interval) = watch_interval {
        tokio::spawn(watch::run(Arc::clone(&reloader), interval));
    }

    let bad_start = async {
        match first_build.await {
            Outcome::Failed(error) if reloader.snapshot().is_err() => anyhow!("{error}"),
            _ => std::future::pending().await,
        }
    };
    let second_stop = async {
        loop {
            match signals.next().await {
                Signal::Reload => drop(reloader.rebuild()),
                Signal::Stop if app.lifecycle.is_draining() => break,
                Signal::Stop => {
                    app.lifecycle.drain();
                    reloader.stop();
                    tracing::info!("shutting down");
                }
            }
        }
    };
    let server = http::serve(listener, connection_limit, Arc::clone(&app));
    tokio::select! {
        served = tokio::spawn(server) => Ok(served?),
        () = second_stop => Ok(()),
        error = bad_start => Err(error),
    }
}
