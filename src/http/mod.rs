//! The HTTP interface.

mod access;
mod body;
mod observe;
mod openapi;
mod operations;
mod page;
mod reply;
mod routing;
mod server;

use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::http::{Method, Uri};
use axum::middleware::{from_fn, from_fn_with_state};
use axum::response::IntoResponse;
use axum::routing::{get, post};
use rayon::ThreadPoolBuildError;
use tower_http::catch_panic::CatchPanicLayer;

pub use server::{Lifecycle, Server};

use crate::input::config::Serving;
use crate::service::telemetry::Telemetry;
use crate::service::{Code, Keeper, Lane, Refusal, RequestError, cores};

/// How long a search and a fleet call may queue before they are refused.
const SEARCH_QUEUE_TIME: Duration = Duration::from_secs(2);
const FLEET_QUEUE_TIME: Duration = Duration::from_secs(15);

/// What the handlers share.
pub struct App {
    settings: Serving,
    keeper: Arc<Keeper>,
    telemetry: Telemetry,
    searches: Lane,
    /// Apart from the searches and on at most half the cores, so that fleets cannot starve them.
    fleets: Lane,
    pub lifecycle: Lifecycle,
}

impl App {
    pub fn new(
        settings: Serving,
        keeper: Arc<Keeper>,
        telemetry: Telemetry,
    ) -> Result<Self, ThreadPoolBuildError> {
        let cores = cores();
        Ok(Self {
            searches: Lane::new(settings.max_searches, cores, SEARCH_QUEUE_TIME)?,
            fleets: Lane::new(
                settings.max_fleet_calls,
                (cores / 2).max(1),
                FLEET_QUEUE_TIME,
            )?,
            lifecycle: Lifecycle::default(),
            settings,
            keeper,
            telemetry,
        })
    }
}

type AppState = axum::extract::State<Arc<App>>;

fn router(app: &Arc<App>) -> Router {
    let mut data = Router::new()
        .route("/recommend", get(routing::by_query).post(routing::by_body))
        .route("/recommend/fleet", post(routing::fleet))
        .route("/points", get(routing::points))
        .route("/backdrop.png", get(page::backdrop))
        .route("/status", get(operations::status));
    if !app.settings.api_keys.is_empty() {
        data = data.route_layer(from_fn_with_state(Arc::clone(app), access::require_key));
    }
    let mut router = data
        .route("/rebuild", post(operations::rebuild))
        .route("/healthz", get(operations::healthz))
        .route("/readyz", get(operations::readyz))
        .route("/metrics", get(operations::metrics))
        .route("/openapi.json", get(openapi::document))
        .merge(page::routes(&app.settings))
        .fallback(not_found)
        .method_not_allowed_fallback(method_not_allowed)
        .layer(CatchPanicLayer::custom(|_| {
            RequestError::Crashed.into_response()
        }));
    if let Some(cors) = access::cors(&app.settings.cors_origins) {
        router = router.layer(cors);
    }
    router
        .layer(from_fn(observe::observe))
        .with_state(Arc::clone(app))
}

async fn not_found() -> Refusal {
    let detail = "there is no such route; GET /openapi.json lists them";
    Refusal::new(Code::NotFound, detail)
}

async fn method_not_allowed(method: Method, uri: Uri) -> Refusal {
    let path = uri.path();
    let detail = format!("{path} does not take {method}; the Allow header says what it takes");
    Refusal::new(Code::MethodNotAllowed, detail)
}
