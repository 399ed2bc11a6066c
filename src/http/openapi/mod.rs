//! The OpenAPI document. Operations and schemas come from the handlers and their types; this adds
//! the errors and credentials, which the handlers share.
//!
//! `schemas` then puts the derived schemas into forms that client generators can use, and
//! `objectives` gives each answer one schema for each objective. `local` moves the example
//! requests to the city that is served.

mod local;
mod objectives;
mod schemas;

use std::sync::LazyLock;

use axum::extract::State;
use axum::http::HeaderMap;
use axum::http::header::CACHE_CONTROL;
use axum::response::{IntoResponse, Response};
use serde_json::{Value, json};
use utoipa::OpenApi;

use super::access::{self, Caller};
use super::app::AppState;
use super::reply::{JSON, PROBLEM, typed};
use super::{cabs, operations, page, routing};
use crate::api::{Code, ProblemDetails};
use crate::data;
use crate::dispatch::{self, Amount, DispatchError};
use crate::service::ServiceError;
use schemas::entries;

/// This field would give one operation two types of answer, so GeoJSON has a route of its own.
const UNLISTED_FIELD: &str = "format";
/// These answers, and all their parts, leave out a field that has no value.
const NEVER_NULL: [&str; 8] = [
    "CabList",
    "Answer",
    "FleetAnswer",
    "RouteCollection",
    "PointCollection",
    "ClosureCollection",
    "Problem",
    "Acknowledgement",
];

#[derive(OpenApi)]
#[openapi(
    info(description = "Tells an empty taxi where to cruise. Units are metres, seconds and WGS 84 \
        degrees. Coordinates are named `lat` and `lon`; only GeoJSON has `[lon, lat]`."),
    servers((url = ".")),
    paths(
        routing::by_query, routing::by_body, routing::geojson_by_query, routing::geojson_by_body,
        routing::fleet, cabs::list, cabs::forget, routing::points, routing::closures,
        page::basemap::backdrop,
        operations::rebuild, operations::status, operations::healthz, operations::readyz,
        operations::metrics, document,
    ),
    components(schemas(ProblemDetails)),
    tags(
        (name = "routes", description = "For dispatch apps."),
        (name = "operations", description = "For operators."),
    )
)]
struct Spec;

/// This document
///
/// For a caller who may read `/points`, the example requests lie in the city that is served.
#[utoipa::path(
    get, path = "/openapi.json", operation_id = "openapi", tag = "operations",
    responses((status = 200, description = "OpenAPI 3.1.", body = Object))
)]
pub async fn document(State(app): AppState, headers: HeaderMap) -> Response {
    static SPEC: LazyLock<Value> = LazyLock::new(build);
    static TEXT: LazyLock<String> = LazyLock::new(|| SPEC.to_string());
    let may_read_points = matches!(access::identify(&app, &headers), Some(Caller::Dispatcher));
    // The fixed examples already fit the built-in sample.
    let local = (app.reloader.snapshot().ok())
        .filter(|snapshot| may_read_points && !snapshot.catalog.is_sample())
        .and_then(|snapshot| local::with_local_examples(&SPEC, &snapshot.catalog));
    let reply = local.map_or_else(
        || typed(JSON, TEXT.as_str()),
        |spec| typed(JSON, spec.to_string()),
    );
    ([(CACHE_CONTROL, "private, no-cache")], reply).into_response()
}

fn build() -> Value {
    let mut spec = json!(Spec::openapi());
    if let Some(info) = spec["info"].as_object_mut() {
        // utoipa writes a licence even where the crate names none.
        info.retain(|key, value| key != "license" || value["name"] != "");
    }
    spec["components"]["securitySchemes"] = json!({
        "apiKey": {"type": "apiKey", "in": "header", "name": "X-API-Key",
            "description": "Needed where `api_keys` or `drivers` is set."},
        "adminToken": {"type": "http", "scheme": "bearer",
            "description": "Needed where `admin_token` is set."},
    });
    // `Status` is untagged, and a ready status also has every field of a starting one.
    if let Some(status) = spec["components"]["schemas"]["Status"].as_object_mut()
        && let Some(forms) = status.remove("oneOf")
    {
        status.insert("anyOf".to_owned(), forms);
    }
    let examples: Value = serde_json::from_str(include_str!("examples.json")).unwrap_or_default();
    for (path, methods) in entries(&mut spec["paths"]) {
        for (method, operation) in entries(methods) {
            if let Some(Value::Array(parameters)) = operation.get_mut("parameters") {
                parameters.retain(|parameter| parameter["name"] != UNLISTED_FIELD);
            }
            add_errors(operation, &errors_of(path, method));
            let success = operation.pointer_mut("/responses/200/content");
            for (media_type, content) in success.into_iter().flat_map(entries) {
                if let Some(example) = examples[path].get(media_type) {
                    content["example"] = example.clone();
                }
            }
        }
    }
    let components = &mut spec["components"]["schemas"];
    if let Some(fields) = components["Request"]["properties"].as_object_mut() {
        fields.remove(UNLISTED_FIELD);
    }
    schemas::merge_all_of(components);
    schemas::forbid_null(components, &NEVER_NULL);
    objectives::split(components);
    schemas::drop_unused(&mut spec);
    spec
}

fn errors_of(path: &str, method: &str) -> Vec<Code> {
    use Code::*;

    let data = [
        InvalidRequest,
        Unauthorized,
        Forbidden,
        NoPeriod,
        NotReady,
        Overloaded,
    ];
    let body: &[_] = match method {
        "post" => &[RequestTimeout, TooLarge, UnsupportedMediaType],
        _ => &[],
    };
    let mut codes = match path {
        "/recommend" | "/recommend/geojson" => [&data, body, &[UnknownPoint, NoRoute]].concat(),
        "/recommend/fleet" => [&data, body, &[UnknownPoint]].concat(),
        "/cabs" => vec![InvalidRequest, Unauthorized, Forbidden, Overloaded],
        "/cabs/{cab_id}" => vec![
            InvalidRequest,
            Unauthorized,
            Forbidden,
            NotFound,
            Overloaded,
        ],
        "/points" => data.to_vec(),
        "/closures" => vec![
            InvalidRequest,
            Unauthorized,
            Forbidden,
            NotReady,
            Overloaded,
        ],
        "/backdrop.png" => vec![Unauthorized, NotFound, NotReady, Overloaded],
        "/status" => vec![Unauthorized, Overloaded],
        "/rebuild" => vec![
            InvalidRequest,
            Unauthorized,
            Forbidden,
            InvalidData,
            NotReady,
            Overloaded,
        ],
        "/readyz" => vec![NotReady],
        "/openapi.json" => vec![Overloaded],
        _ => vec![],
    };
    codes.extend([MethodNotAllowed, InternalError]);
    codes
}

fn add_errors(operation: &mut Value, codes: &[Code]) {
    if codes.contains(&Code::Unauthorized) {
        let is_admin = operation["operationId"] == "rebuild";
        let scheme = if is_admin { "adminToken" } else { "apiKey" };
        operation["security"] = json!([{}, {scheme: []}]);
    }
    for &code in codes {
        let (status, title) = code.status_and_title();
        let response = &mut operation["responses"][status.to_string()];
        response["description"] = json!(title);
        let content = &mut response["content"][PROBLEM];
        content["schema"] = json!({"$ref": "#/components/schemas/Problem"});
        let name = json!(code);
        content["examples"][name.as_str().unwrap_or_default()] = json!({"value": example(code)});
        if status == 503 {
            response["headers"]["Retry-After"] =
                json!({"description": "Seconds to wait.", "schema": {"type": "integer"}});
        }
    }
}

fn example(code: Code) -> ProblemDetails {
    let plain = |detail| ProblemDetails::new(code, detail);
    match code {
        Code::InvalidRequest => ProblemDetails::invalid("max_stops", "must be at least 1"),
        Code::UnknownPoint => DispatchError::UnknownPoint {
            field: "destination",
            id: "h99".to_owned(),
        }
        .into(),
        Code::NoRoute => dispatch::NoRoute {
            limit: Amount::Metres(100.0),
            max_limit: Amount::Metres(50_000.0),
            needed: Some(Amount::Metres(126.75)),
            swapped: None,
            is_on_streets: false,
        }
        .into(),
        Code::NoPeriod => data::NoPeriod("Sunday 03:00 in America/Los_Angeles".to_owned()).into(),
        Code::NotReady => ServiceError::NotReady.into(),
        Code::Overloaded => ServiceError::Overloaded.into(),
        Code::InternalError => ServiceError::Crashed.into(),
        Code::Unauthorized => plain("the key or token is missing or wrong"),
        Code::Forbidden => plain("the caller may not use this route, or not for this cab"),
        Code::NotFound => plain("no backdrop is configured"),
        Code::MethodNotAllowed => plain("the route does not take this method"),
        Code::RequestTimeout => plain("the whole body must arrive within 10s"),
        Code::TooLarge => plain("the body may hold at most 131072 bytes"),
        Code::UnsupportedMediaType => plain("send the body as JSON"),
        Code::InvalidData => plain("points.csv, line 3, column 1: the id is used twice"),
    }
}
