//! The routes that operators and their tools call.

use axum::Extension;
use axum::extract::State;
use axum::http::{HeaderMap, StatusCode, Uri};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::ToSchema;

use super::access::{self, Caller};
use super::app::AppState;
use super::reply::{Reply, json, typed};
use crate::api::{Code, ProblemDetails, Status, only_parameter};
use crate::service::reload::Outcome;
use crate::telemetry;

#[derive(Serialize, ToSchema)]
struct Acknowledgement<'a> {
    /// `ok`, `ready`, `accepted` or `rebuilt`.
    status: &'static str,
    /// With `ready` and `rebuilt`: the index that is serving.
    #[serde(skip_serializing_if = "Option::is_none")]
    index_version: Option<&'a str>,
    /// With `rebuilt`: what to know of the settings, such as a change that needs a restart.
    #[serde(skip_serializing_if = "Option::is_none")]
    warnings: Option<Vec<String>>,
}

fn acknowledge(status: &'static str, index_version: Option<&str>) -> Response {
    json(&Acknowledgement {
        status,
        index_version,
        warnings: None,
    })
}

fn shutting_down() -> ProblemDetails {
    ProblemDetails::new(Code::NotReady, "the service is shutting down")
}

/// Read the keys and the data again, and swap in a new index
///
/// The old index serves until the new one is in, and stays if the build fails.
#[utoipa::path(
    post, path = "/rebuild", operation_id = "rebuild", tag = "operations",
    params(("wait" = Option<bool>, Query, description = "Answer once the build has ended")),
    responses(
        (status = 200, description = "With `wait`: the new index is serving.", body = Acknowledgement,
            example = json!({"status": "rebuilt", "index_version": "5be0c3a97d14"})),
        (status = 202, description = "A build will follow.", body = Acknowledgement,
            example = json!({"status": "accepted"})),
    )
)]
pub async fn rebuild(State(app): AppState, uri: Uri, headers: HeaderMap) -> Reply {
    access::require_admin(&app, &headers)?;
    let wait = only_parameter(uri.query(), "wait", |field| field.switch())?;
    if app.lifecycle.is_draining() {
        return Err(shutting_down());
    }
    let outcome = app.reloader.rebuild();
    if wait != Some(true) {
        return Ok((StatusCode::ACCEPTED, acknowledge("accepted", None)).into_response());
    }
    match outcome.await {
        Outcome::Built { version } => {
            let warnings = app.reloader.settings.warnings();
            Ok(json(&Acknowledgement {
                status: "rebuilt",
                index_version: Some(&version),
                warnings: (!warnings.is_empty()).then_some(warnings),
            }))
        }
        Outcome::Failed(error) => Err(ProblemDetails::new(Code::InvalidData, error.to_string())),
        Outcome::Stopped => Err(shutting_down()),
    }
}

/// The serving index, and any build that is running or has failed
#[utoipa::path(
    get, path = "/status", operation_id = "status", tag = "operations",
    responses((status = 200, description = "Answers before the first index is in, too.", body = Status))
)]
pub async fn status(State(app): AppState, Extension(caller): Extension<Caller>) -> Response {
    if let Caller::Driver { cab_id } = &caller {
        let snapshot = app.reloader.snapshot().ok();
        return json(&Status::for_driver(cab_id, snapshot.as_deref()));
    }
    // In this order, a build that is no longer shown as running is sure to be in the snapshot.
    let state = app.reloader.state();
    let snapshot = app.reloader.snapshot().ok();
    json(&Status::new(
        state,
        &app.reloader.settings.warnings(),
        &app.cabs,
        app.settings.max_cabs,
        snapshot.as_deref(),
    ))
}

/// Whether the process is alive
#[utoipa::path(
    get, path = "/healthz", operation_id = "healthz", tag = "operations",
    responses((status = 200, description = "It is.", body = Acknowledgement,
        example = json!({"status": "ok"})))
)]
pub async fn healthz() -> Response {
    acknowledge("ok", None)
}

/// Whether it should be sent requests
#[utoipa::path(
    get, path = "/readyz", operation_id = "readyz", tag = "operations",
    responses((status = 200, description = "It has an index and is not shutting down.",
        body = Acknowledgement, example = json!({"status": "ready", "index_version": "5be0c3a97d14"})))
)]
pub async fn readyz(State(app): AppState) -> Reply {
    if app.lifecycle.is_draining() {
        return Err(shutting_down());
    }
    let snapshot = app.reloader.snapshot()?;
    Ok(acknowledge("ready", Some(&snapshot.catalog.version)))
}

/// Metrics for Prometheus
#[utoipa::path(
    get, path = "/metrics", operation_id = "metrics", tag = "operations",
    responses((status = 200, description = "The text exposition format.", body = String,
        content_type = "text/plain", example = "hailway_answers_total{source=\"index\"} 42\n"))
)]
pub async fn metrics(State(app): AppState) -> Response {
    telemetry::remembered_cabs(app.cabs.routes().lock().count());
    if let Ok(snapshot) = app.reloader.snapshot() {
        telemetry::serving_index(snapshot.built_at, snapshot.slots().bytes());
    }
    let text = app.telemetry.render();
    typed("text/plain; version=0.0.4; charset=utf-8", text)
}
