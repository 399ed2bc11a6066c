//! The middleware that gives every request an id, metrics and a log line.

use std::time::Instant;

use axum::extract::{MatchedPath, Request};
use axum::http::header::X_CONTENT_TYPE_OPTIONS;
use axum::http::{HeaderName, HeaderValue, StatusCode};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use crate::service::ServiceError;
use crate::telemetry;

pub const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

/// Marks a request whose connection exceeds `max_connections`.
#[derive(Clone)]
pub struct PastConnectionLimit;

/// These routes answer past the connection limit too, so that a busy service does not look dead.
const PROBES: [&str; 3] = ["/healthz", "/readyz", "/metrics"];

pub async fn observe(request: Request, next: Next) -> Response {
    let started = Instant::now();
    let id = request_id(&request);
    let method = request.method().clone();
    // The route is logged in place of the URL, which holds the cab's position.
    let route = request.extensions().get::<MatchedPath>().cloned();
    let route = route.as_ref().map_or("other", MatchedPath::as_str);

    let is_past_limit = request.extensions().get::<PastConnectionLimit>().is_some();
    let mut response = if is_past_limit && !PROBES.contains(&route) {
        ServiceError::Overloaded.into_response()
    } else {
        next.run(request).await
    };

    let status = response.status();
    let latency = started.elapsed();
    telemetry::request(route, status.as_str(), latency);
    if status == StatusCode::INTERNAL_SERVER_ERROR {
        tracing::error!(request_id = id.to_str().ok(), %method, route, "request crashed");
    }
    tracing::debug!(
        request_id = id.to_str().ok(),
        %method,
        route,
        status = status.as_u16(),
        latency_ms = latency.as_micros() as f64 / 1e3,
        "request"
    );
    let headers = response.headers_mut();
    headers.insert(REQUEST_ID, id);
    headers.insert(X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    response
}

/// Returns the caller's id if it is harmless in a log, or else a new one.
fn request_id(request: &Request) -> HeaderValue {
    let is_plain = |byte: &u8| byte.is_ascii_alphanumeric() || b"-_.:".contains(byte);
    let given = request.headers().get(REQUEST_ID);
    given
        .filter(|id| (1..=128).contains(&id.len()) && id.as_bytes().iter().all(is_plain))
        .cloned()
        .unwrap_or_else(|| HeaderValue::from(fastrand::u64(..)))
}
