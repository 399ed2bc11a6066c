//! `hailway recommend`.

use std::io::{self, Write};
use std::sync::Arc;
use std::time::Duration;

use anyhow::anyhow;

use super::logging;
use crate::config::Sources;
use crate::service::{
    self, Cabs, Dataset, Refusal, Request, RequestError, Snapshot, Validated, WorkQueue, to_json,
};

pub async fn run(sources: Sources, mut request: Request) -> anyhow::Result<()> {
    logging::start_quiet();
    let mut dataset = Dataset::load(&sources).await?;
    // Fixed now, so that a period cannot end between the build and the question.
    request.at.get_or_insert_with(jiff::Timestamp::now);
    Validated::new(&request, &dataset.catalog.planning).map_err(refuse)?;
    dataset.keep_only(dataset.catalog.period_at(request.at).map_err(refuse)?);

    let snapshot = Arc::new(Snapshot::new(dataset)?);
    let queue = WorkQueue::new(1, 1, Duration::MAX)?;
    let answer = service::recommend(&snapshot, &queue, &Cabs::local(1), &request).await;
    Ok(io::stdout().write_all(&answer.map_err(refuse)?)?)
}

/// Prints the error as the service would send it, and returns it in words.
fn refuse(error: RequestError) -> anyhow::Error {
    let refusal = Refusal::from(error);
    // The command fails with the refusal whether or not anyone reads its output.
    let _ = io::stdout().write_all(&to_json(&refusal));
    anyhow!(refusal.detail)
}
