//! Answers a request for one cab.

use std::sync::Arc;

use jiff::Timestamp;

use super::objective::Objective;
use super::problem::ProblemDetails;
use super::request::cab::{Format, Request};
use super::response::answer::{Answer, Context};
use super::response::geojson::RouteCollection;
use super::response::to_json;
use crate::data::{Catalog, Snapshot};
use crate::dispatch::Dispatcher;
use crate::service::planning::{self, Tracking};
use crate::service::{Arrival, Cabs, Queues, ServiceError};

/// Returns the answer, in the format that the request names.
pub async fn recommend(
    snapshot: &Arc<Snapshot>,
    queues: &Queues,
    cabs: &Cabs,
    request: &Request,
    arrival: Arrival,
) -> Result<Vec<u8>, ProblemDetails> {
    let now = Timestamp::now();
    let validated = request.validate(&snapshot.catalog.planning, now)?;
    let snapshot = snapshot.at(request.at.unwrap_or(now)).await;
    let snapshot = &snapshot.ok_or(ServiceError::Crashed)?;
    let catalog = &snapshot.catalog;
    let objective = request.objective.unwrap_or_default();
    let (period, mut dispatcher) = dispatcher_for(catalog, request.at, objective)?;
    let cab = dispatcher.resolve(validated)?;
    if !cab.is_on_blocks {
        dispatcher = with_planner(dispatcher, snapshot, period, request.at).await?;
    }
    let tracking =
        (request.cab_id.clone()).map(|id| Tracking::new(cabs, vec![id], request.at, arrival));
    let searches = if catalog.is_preview(request.at) {
        &queues.preview_searches
    } else {
        &queues.searches
    };
    let (cab, advice) = planning::plan_cab(&dispatcher, cab, tracking, searches).await??;

    let context = Context::new(catalog, period, objective, now);
    let answer = Answer::new(context, request, &cab, &advice);
    Ok(match request.format.unwrap_or_default() {
        Format::Json => to_json(&answer),
        Format::Geojson => to_json(&RouteCollection::new(answer, &advice)),
    })
}

/// Finds the period that covers `at`, or now.
pub(super) fn dispatcher_for(
    catalog: &Catalog,
    at: Option<Timestamp>,
    objective: Objective,
) -> Result<(usize, Dispatcher), ProblemDetails> {
    let period = catalog.period_at(at)?;
    let points = &catalog.points[period];
    if objective == Objective::Wait && !points.has_wait_probabilities {
        let cause = "cannot be wait: no point has a wait_probability";
        return Err(ProblemDetails::invalid("objective", cause));
    }
    Ok((
        period,
        Dispatcher::new(Arc::clone(points), objective.into()),
    ))
}

/// Waits for the period's exact engine, if that is not loaded, without holding a thread.
pub(super) async fn with_planner(
    dispatcher: Dispatcher,
    snapshot: &Snapshot,
    period: usize,
    at: Option<Timestamp>,
) -> Result<Dispatcher, ServiceError> {
    let planner = snapshot
        .planner(period, dispatcher.units.objective, at)
        .await;
    Ok(dispatcher.with_planner(planner.ok_or(ServiceError::Crashed)?))
}
