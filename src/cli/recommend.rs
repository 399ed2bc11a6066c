//! `hailway recommend`.

use std::io::{self, Write};
use std::sync::Arc;

use anyhow::anyhow;

use super::logging;
use crate::api::{self, ProblemDetails, Request, to_json};
use crate::config::Sources;
use crate::data::{Dataset, Snapshot};
use crate::service::{Arrival, Cabs, Queues};

pub async fn run(sources: Sources, mut request: Request) -> anyhow::Result<()> {
    logging::start_quiet();
    let mut dataset = Dataset::load(&sources).await?;
    // The time is fixed now, so that a period cannot end between the build and the question.
    let now = *request.at.get_or_insert_with(jiff::Timestamp::now);
    request
        .validate(&dataset.catalog.planning, now)
        .map_err(refuse)?;
    dataset.keep_only(dataset.catalog.period_at(request.at).map_err(refuse)?);

    let snapshot = Arc::new(Snapshot::new(dataset)?);
    let queues = Queues::new(1, 1, 1)?;
    let cabs = Cabs::start(1, None);
    let answer = api::recommend(&snapshot, &queues, &cabs, &request, Arrival::now()).await;
    Ok(io::stdout().write_all(&answer.map_err(refuse)?)?)
}

/// Prints the error as the service would send it, and returns it in words.
fn refuse(error: impl Into<ProblemDetails>) -> anyhow::Error {
    let problem = error.into();
    // The command fails with this error whether or not anyone reads its output.
    let _ = io::stdout().write_all(&to_json(&problem));
    anyhow!(problem.detail)
}
