//! `hailway check`.

use std::io::{self, Write};
use std::sync::Arc;

use tokio::runtime::Handle;

use super::logging;
use crate::config::Sources;
use crate::data::Dataset;
use crate::data::cache::CachePlan;
use crate::http::App;
use crate::service::reload::{LiveSettings, Reloader};
use crate::telemetry::Telemetry;

pub async fn run(sources: Sources) -> anyhow::Result<()> {
    logging::start_quiet();
    // Threads count against a limit on address space, so it starts those that `serve` would.
    let reloader = Reloader::new(LiveSettings::load(sources.clone())?)?;
    let _app = App::new(Arc::new(reloader), Telemetry::install()?)?;
    tokio::task::spawn_blocking(move || {
        report(Handle::current().block_on(Dataset::load(&sources))?)
    })
    .await?
}

fn report(dataset: Dataset) -> anyhow::Result<()> {
    if let Err(shortage) = CachePlan::new(&dataset)?.fits_twice() {
        tracing::warn!(
            "it can start, but a rebuild may be refused: with the old index, {shortage}"
        );
    }
    let catalog = dataset.catalog;
    let mut output = io::stdout().lock();
    for (period, set) in catalog.periods.iter().zip(&catalog.points) {
        let name = period.name.as_ref().map(|name| format!("{name}: "));
        writeln!(
            output,
            "{}{} points, detour factor {}, {} km/h",
            name.unwrap_or_default(),
            set.points.len(),
            set.legs.estimate.detour_factor,
            set.legs.estimate.speed_kmh,
        )?;
    }
    Ok(writeln!(output, "ok: index_version {}", catalog.version)?)
}
