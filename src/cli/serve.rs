//! `hailway serve`.

use std::sync::Arc;

use anyhow::{Context, anyhow};

use super::logging;
use super::signals::{Signal, Signals};
use crate::config::Sources;
use crate::formats::files::Files;
use crate::http::{self, App};
use crate::service::reload::{Outcome, Reloader, watch};
use crate::telemetry::Telemetry;

pub async fn run(sources: Sources) -> anyhow::Result<()> {
    let settings = sources.load(&mut Files::default())?.serving;
    logging::start(settings.log_level, settings.log_format);
    std::panic::set_hook(Box::new(|panic| tracing::error!("{panic}")));
    let mut signals = Signals::new().context("cannot listen for signals")?;
    let listener = http::bind(settings.listen).with_context(|| {
        let address = settings.listen;
        format!("cannot listen on {address} (--listen picks another address)")
    })?;
    tracing::info!("listening on http://{}", listener.local_addr()?);

    let reloader = Arc::new(Reloader::new()?);
    let watch_interval = settings.watch.then_some(settings.watch_interval_s);
    let app = Arc::new(App::new(
        settings,
        Arc::clone(&reloader),
        Telemetry::install()?,
    )?);
    let first_build = reloader.rebuild();
    tokio::spawn(Arc::clone(&reloader).run(sources));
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
    tokio::select! {
        served = tokio::spawn(http::serve(listener, Arc::clone(&app))) => Ok(served?),
        () = second_stop => Ok(()),
        error = bad_start => Err(error),
    }
}
