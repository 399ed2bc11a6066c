//! The routes that dispatch apps call.

use axum::Extension;
use axum::body::HttpBody;
use axum::extract::{Request as HttpRequest, State};
use axum::http::{HeaderMap, Uri};
use jiff::Timestamp;

use super::access::Caller;
use super::app::{App, AppState};
use super::body::{FLEET_LIMIT, REQUEST_LIMIT, read_json};
use super::cacheable;
use super::reply::{GEOJSON, JSON, Reply, typed};
use crate::api::{
    self, Answer, ClosureCollection, FleetAnswer, FleetCall, FleetRequest, Format, PointCollection,
    ProblemDetails, Request, RouteCollection, only_parameter, to_json,
};
use crate::service::Arrival;

/// The best route for one cab
#[utoipa::path(
    get, path = "/recommend", operation_id = "recommend", tag = "routes",
    params(Request),
    responses((status = 200, description = "The route.", body = Answer))
)]
pub async fn by_query(
    State(app): AppState,
    Extension(caller): Extension<Caller>,
    uri: Uri,
) -> Reply {
    let request = Request::from_query(uri.query().unwrap_or_default())?;
    answer(&app, &caller, request, Arrival::now()).await
}

/// The best route for one cab, asked as JSON
#[utoipa::path(
    post, path = "/recommend", operation_id = "recommendByBody", tag = "routes",
    request_body(content = Request, example = json!(
        {"lat": 37.7879, "lon": -122.4075, "max_distance_m": 3000, "max_stops": 3}
    )),
    responses((status = 200, description = "The route.", body = Answer))
)]
pub async fn by_body(
    State(app): AppState,
    Extension(caller): Extension<Caller>,
    request: HttpRequest,
) -> Reply {
    let arrival = Arrival::now();
    let body = read_json(request, REQUEST_LIMIT, app.settings.read_timeout_s).await?;
    answer(&app, &caller, Request::from_json(&body)?, arrival).await
}

/// The best route for one cab, as GeoJSON
///
/// `/recommend` gives the same with `format=geojson`.
#[utoipa::path(
    get, path = "/recommend/geojson", operation_id = "recommendGeojson", tag = "routes",
    params(Request),
    responses((status = 200, description = "The route's line and stops.",
        body = RouteCollection, content_type = "application/geo+json"))
)]
pub async fn geojson_by_query(
    State(app): AppState,
    Extension(caller): Extension<Caller>,
    uri: Uri,
) -> Reply {
    let request = Request::from_query(uri.query().unwrap_or_default())?;
    answer(&app, &caller, for_geojson(request)?, Arrival::now()).await
}

/// The best route for one cab, asked as JSON and answered as GeoJSON
#[utoipa::path(
    post, path = "/recommend/geojson", operation_id = "recommendGeojsonByBody", tag = "routes",
    request_body(content = Request, example = json!(
        {"lat": 37.7879, "lon": -122.4075, "max_distance_m": 500}
    )),
    responses((status = 200, description = "The route's line and stops.",
        body = RouteCollection, content_type = "application/geo+json"))
)]
pub async fn geojson_by_body(
    State(app): AppState,
    Extension(caller): Extension<Caller>,
    request: HttpRequest,
) -> Reply {
    let arrival = Arrival::now();
    let body = read_json(request, REQUEST_LIMIT, app.settings.read_timeout_s).await?;
    answer(
        &app,
        &caller,
        for_geojson(Request::from_json(&body)?)?,
        arrival,
    )
    .await
}

fn for_geojson(mut request: Request) -> Result<Request, ProblemDetails> {
    match request.format.replace(Format::Geojson) {
        Some(Format::Json) => Err(ProblemDetails::invalid(
            "format",
            "can only be geojson here; /recommend gives json",
        )),
        _ => Ok(request),
    }
}

async fn answer(app: &App, caller: &Caller, request: Request, arrival: Arrival) -> Reply {
    caller.check_request(&request)?;
    let snapshot = app.reloader.snapshot()?;
    let body = api::recommend(&snapshot, &app.queues, &app.cabs, &request, arrival).await?;
    Ok(match request.format.unwrap_or_default() {
        Format::Json => typed(JSON, body),
        Format::Geojson => typed(GEOJSON, body),
    })
}

/// Routes for cabs that compete for the same fares
///
/// Each cab gets its best route given the cabs before it. Planning them in another order
/// might serve the fleet as a whole better.
#[utoipa::path(
    post, path = "/recommend/fleet", operation_id = "recommendFleet", tag = "routes",
    request_body(content = FleetRequest, example = json!({"cabs": [
        {"id": "cab-1", "lat": 37.7879, "lon": -122.4075, "max_distance_m": 3000, "max_stops": 2},
        {"id": "cab-2", "lat": 37.7871, "lon": -122.4082, "max_distance_m": 3000, "max_stops": 2}
    ]})),
    responses((status = 200, description = "An answer or an error for each cab.", body = FleetAnswer))
)]
pub async fn fleet(State(app): AppState, request: HttpRequest) -> Reply {
    let arrival = Arrival::now();
    let call = read_fleet_call(&app, request).await?;
    let answer = call.answer(
        &app.queues,
        &app.cabs,
        arrival,
        app.settings.fleet_timeout_s,
    );
    Ok(typed(JSON, answer.await?))
}

/// Only a large body needs a permit to be read, which bounds the memory that such bodies take. A
/// small one needs none, so that slow clients and previews cannot keep other calls out.
async fn read_fleet_call(app: &App, request: HttpRequest) -> Result<FleetCall, ProblemDetails> {
    let length = request.body().size_hint().upper();
    let is_small = length.is_some_and(|length| length <= REQUEST_LIMIT as u64);
    let permit = (!is_small).then(|| app.queues.large_fleets.admit());
    let permit = permit.transpose()?;
    let body = read_json(request, FLEET_LIMIT, app.settings.read_timeout_s).await?;
    let permit = permit.filter(|_| body.len() > REQUEST_LIMIT);
    let snapshot = app.reloader.snapshot()?;
    let parse = move || FleetCall::from_json(snapshot, &body);
    match permit {
        Some(permit) => permit.run(parse).await?,
        None => parse(),
    }
}

/// The pick-up points
///
/// The answer is gzipped on request, and has an `ETag` for `If-None-Match`.
#[utoipa::path(
    get, path = "/points", operation_id = "points", tag = "routes",
    params(("at" = Option<String>, Query, format = DateTime,
        description = "RFC 3339 time that picks the period; now unless given")),
    responses((status = 200, description = "The points of one period.",
        body = PointCollection, content_type = "application/geo+json"))
)]
pub async fn points(State(app): AppState, uri: Uri, request: HeaderMap) -> Reply {
    let at = only_parameter(uri.query(), "at", |field| field.time())?;
    let snapshot = app.reloader.snapshot()?;
    let points = PointCollection::new(&snapshot.catalog, snapshot.catalog.period_at(at)?);
    // A rebuild or a change of period can come at any time, so a copy must be checked before use.
    let caching = if app.is_open() {
        "no-cache"
    } else {
        "private, no-cache"
    };
    let body = to_json(&points).into();
    Ok(cacheable::reply(&request, GEOJSON, caching, body))
}

/// The closures and events that are in force
#[utoipa::path(
    get, path = "/closures", operation_id = "closures", tag = "routes",
    params(("at" = Option<String>, Query, format = DateTime,
        description = "RFC 3339 time; now unless given")),
    responses((status = 200, description = "The closed lines and areas, and the events.",
        body = ClosureCollection, content_type = "application/geo+json",
        example = json!({"type": "FeatureCollection", "features": [], "events": []})))
)]
pub async fn closures(State(app): AppState, uri: Uri) -> Reply {
    let at = only_parameter(uri.query(), "at", |field| field.time())?;
    let calendar = &app.reloader.snapshot()?.catalog.calendar;
    let closures = ClosureCollection::new(calendar, at.unwrap_or_else(Timestamp::now));
    Ok(typed(GEOJSON, to_json(&closures)))
}
