//! Maps routes to handlers, and wraps them in middleware.

use std::sync::Arc;

use axum::Router;
use axum::http::{Method, Uri};
use axum::middleware::{from_fn, from_fn_with_state};
use axum::response::IntoResponse;
use axum::routing::{delete, get, post};
use tower_http::catch_panic::CatchPanicLayer;

use super::app::App;
use super::{access, cabs, observe, openapi, operations, page, routing};
use crate::api::{Code, ProblemDetails};
use crate::service::ServiceError;

pub fn router(app: &Arc<App>) -> Router {
    let for_dispatch = Router::new()
        .route("/recommend/fleet", post(routing::fleet))
        .route("/cabs", get(cabs::list))
        .route("/points", get(routing::points))
        .route("/closures", get(routing::closures))
        .route_layer(from_fn(access::refuse_drivers));
    let keyed = for_dispatch
        .route("/recommend", get(routing::by_query).post(routing::by_body))
        .route(
            "/recommend/geojson",
            get(routing::geojson_by_query).post(routing::geojson_by_body),
        )
        .route("/cabs/{cab_id}", delete(cabs::forget))
        .route("/backdrop.png", get(page::basemap::backdrop))
        .route(page::basemap::STREETS_ROUTE, get(page::basemap::streets))
        .route("/status", get(operations::status))
        .route_layer(from_fn_with_state(Arc::clone(app), access::require_key));
    let mut router = keyed
        .route("/rebuild", post(operations::rebuild))
        .route("/healthz", get(operations::healthz))
        .route("/readyz", get(operations::readyz))
        .route("/metrics", get(operations::metrics))
        .route("/openapi.json", get(openapi::document))
        .merge(page::routes(&app.settings))
        .fallback(not_found)
        .method_not_allowed_fallback(method_not_allowed)
        .layer(CatchPanicLayer::custom(|_| {
            ServiceError::Crashed.into_response()
        }));
    if let Some(cors) = access::cors(&app.settings.cors_origins) {
        router = router.layer(cors);
    }
    router
        .layer(from_fn(observe::observe))
        .with_state(Arc::clone(app))
}

async fn not_found() -> ProblemDetails {
    let detail = "there is no such route; GET /openapi.json lists them";
    ProblemDetails::new(Code::NotFound, detail)
}

async fn method_not_allowed(method: Method, uri: Uri) -> ProblemDetails {
    let path = uri.path();
    let detail = format!("{path} does not take {method}; the Allow header says what it takes");
    ProblemDetails::new(Code::MethodNotAllowed, detail)
}
