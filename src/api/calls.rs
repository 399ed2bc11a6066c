//! Answers a request for one cab, and a fleet call.

use std::sync::Arc;

use jiff::Timestamp;

use super::objective::Objective;
use super::problem::ProblemDetails;
use super::request::cab::{Format, Request};
use super::request::fleet::FleetRequest;
use super::response::answer::{Answer, Context};
use super::response::fleet::FleetAnswer;
use super::response::geojson::RouteCollection;
use super::response::to_json;
use crate::data::{Catalog, Snapshot};
use crate::dispatch::{Cab, DispatchError, Dispatcher};
use crate::service::planning::{self, Tracking};
use crate::service::{Arrival, Cabs, Permit, ServiceError, WorkQueue};

/// Returns the answer, in the format that the request names.
pub async fn recommend(
    snapshot: &Snapshot,
    searches: &WorkQueue,
    cabs: &Cabs,
    request: &Request,
    arrival: Arrival,
) -> Result<Vec<u8>, ProblemDetails> {
    let catalog = &snapshot.catalog;
    let validated = request.validate(&catalog.planning)?;
    let objective = request.objective.unwrap_or_default();
    let (period, mut dispatcher) = dispatcher_for(catalog, request.at, objective)?;
    let cab = dispatcher.resolve(validated)?;
    if !cab.is_on_blocks {
        dispatcher = with_planner(dispatcher, snapshot, period, request.at).await?;
    }
    let tracking =
        (request.cab_id.clone()).map(|id| Tracking::new(cabs, vec![id], request.at, arrival));
    let (cab, advice) = planning::plan_cab(&dispatcher, cab, tracking, searches).await??;

    let context = Context::new(catalog, period, objective);
    let answer = Answer::new(context, request, &cab, &advice);
    Ok(match request.format.unwrap_or_default() {
        Format::Json => to_json(&answer),
        Format::Geojson => to_json(&RouteCollection::new(answer, &advice)),
    })
}

/// Reading and writing a large call take long too, so all but the waits is queued work.
pub async fn recommend_fleet(
    snapshot: Arc<Snapshot>,
    permit: Permit<'_>,
    remembered: &Cabs,
    body: Vec<u8>,
    arrival: Arrival,
) -> Result<Vec<u8>, ProblemDetails> {
    let fleet = permit.run(move || FleetRequest::from_json(&body)).await??;
    let at = shared_time(&fleet, &snapshot.catalog)?;
    let objective = fleet.objective.unwrap_or_default();
    let (period, mut dispatcher) = dispatcher_for(&snapshot.catalog, at, objective)?;

    let resolve = {
        let snapshot = Arc::clone(&snapshot);
        let dispatcher = dispatcher.clone();
        move || (resolve_cabs(&fleet, &snapshot.catalog, &dispatcher), fleet)
    };
    let (resolved, fleet) = permit.run(resolve).await?;
    let ResolvedCabs { cabs, ids, errors } = resolved?;
    if cabs.iter().any(|cab| !cab.is_on_blocks) {
        dispatcher = with_planner(dispatcher, &snapshot, period, at).await?;
    }
    let cruising = fleet.cruising.iter().flatten();
    let cruising = cruising.map(|stops| dispatcher.points.find_all("cruising", stops));
    let cruising = cruising.collect::<Result<_, _>>()?;
    let tracking =
        (fleet.remember == Some(true)).then(|| Tracking::new(remembered, ids, at, arrival));
    let (cabs, advice) =
        planning::plan_fleet(&dispatcher, cabs, cruising, tracking, &permit).await??;

    let write = move || {
        let context = Context::new(&snapshot.catalog, period, objective);
        to_json(&FleetAnswer::new(context, &fleet, errors, &cabs, &advice))
    };
    Ok(permit.run(write).await?)
}

/// Finds the period that covers `at`, or now.
fn dispatcher_for(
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
async fn with_planner(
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

#[derive(Default)]
struct ResolvedCabs {
    /// The cabs that can be planned, and their ids if they are to be remembered.
    cabs: Vec<Cab>,
    ids: Vec<String>,
    /// For each cab of the call, why it is not among them.
    errors: Vec<Option<DispatchError>>,
}

/// An invalid cab fails the whole call, but one that only the data cannot serve fails alone.
fn resolve_cabs(
    fleet: &FleetRequest,
    catalog: &Catalog,
    dispatcher: &Dispatcher,
) -> Result<ResolvedCabs, ProblemDetails> {
    let mut resolved = ResolvedCabs::default();
    for (index, cab) in fleet.cabs.iter().enumerate() {
        let validated = cab.request.validate(&catalog.planning);
        let mut request = validated.map_err(|error| error.in_cab(index))?;
        request.among_others = true;
        match dispatcher.resolve(request) {
            Ok(ready) => {
                resolved.cabs.push(ready);
                resolved.ids.extend(cab.request.cab_id.clone());
                resolved.errors.push(None);
            }
            Err(error) => resolved.errors.push(Some(error)),
        }
    }
    Ok(resolved)
}

/// Returns the first `at` of the call, if any. All others must be in its period.
fn shared_time(
    fleet: &FleetRequest,
    catalog: &Catalog,
) -> Result<Option<Timestamp>, ProblemDetails> {
    let mut times = fleet.cabs.iter().map(|cab| cab.request.at);
    let first = fleet.at.or(times.clone().flatten().next());
    let period = catalog.period_at(first)?;
    match times.position(|at| at.is_some() && catalog.period_at(at).ok() != Some(period)) {
        None => Ok(first),
        Some(index) => {
            let cause = "is in another period; the cabs of one call share a period";
            Err(ProblemDetails::invalid("at", cause).in_cab(index))
        }
    }
}
