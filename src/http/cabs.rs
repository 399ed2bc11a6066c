//! The routes for the remembered cabs.

use axum::Extension;
use axum::extract::rejection::PathRejection;
use axum::extract::{Path, State};
use axum::http::{StatusCode, Uri};
use axum::response::IntoResponse;

use super::access::Caller;
use super::app::AppState;
use super::reply::{JSON, Reply, typed};
use crate::api::{CabList, Field, ProblemDetails, only_parameter, to_json};

/// The remembered cabs, and where their routes should have brought them
#[utoipa::path(
    get, path = "/cabs", operation_id = "listCabs", tag = "routes",
    params(("at" = Option<String>, Query, format = DateTime,
        description = "RFC 3339 time for the expected places, in a replay of another day")),
    responses((status = 200, description = "The cabs that have a route.", body = CabList,
        example = json!({"cabs": [{"cab_id": "cab-1", "asked_at": "2025-06-02T18:00:00Z",
            "planned_for": "2025-06-02T18:00:00Z", "action": "cruise",
            "expected": {"lat": 37.78686, "lon": -122.40809, "at_end": false}}]})))
)]
pub async fn list(State(app): AppState, uri: Uri) -> Reply {
    let at = only_parameter(uri.query(), "at", |field| field.time())?;
    let permit = app.queues.preview_searches.admit()?;
    app.cabs.sync().await;
    let cabs = app.cabs.clone();
    let write = move || {
        let changes = cabs.routes().lock().latest_routes();
        to_json(&CabList::new(&changes, at))
    };
    Ok(typed(JSON, permit.run(write).await?))
}

/// Forget a cab that has a fare or went off duty
///
/// Other cabs are then no longer planned around the rest of its route. It is no error if the cab is unknown.
#[utoipa::path(
    delete, path = "/cabs/{cab_id}", operation_id = "forgetCab", tag = "routes",
    params(("cab_id" = String, Path, min_length = 1, max_length = 64, example = "cab-1",
        description = "As it was given to /recommend"),
        ("at" = Option<String>, Query, format = DateTime,
        description = "RFC 3339 time at which the cab stopped cruising; now unless given")),
    responses((status = 204, description = "The cab is not remembered."))
)]
pub async fn forget(
    State(app): AppState,
    Extension(caller): Extension<Caller>,
    id: Result<Path<String>, PathRejection>,
    uri: Uri,
) -> Reply {
    let Path(id) = id.map_err(|_| ProblemDetails::invalid("cab_id", "must be UTF-8"))?;
    caller.check_cab(Some(&id))?;
    // Other parameters have always been ignored here.
    let mut parameters = form_urlencoded::parse(uri.query().unwrap_or_default().as_bytes());
    let at = parameters.find(|(name, _)| name == "at");
    let at = at
        .map(|(_, text)| Field::text("at", &text).time())
        .transpose()?;
    app.cabs
        .forget(&Field::text("cab_id", &id).cab_id()?, at)
        .await;
    Ok(StatusCode::NO_CONTENT.into_response())
}
