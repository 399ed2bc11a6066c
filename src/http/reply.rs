//! Turns answers and errors into responses.

use axum::body::Body;
use axum::http::header::{CONTENT_TYPE, RETRY_AFTER, WWW_AUTHENTICATE};
use axum::http::{HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use serde::Serialize;

use crate::service::{Refusal, RequestError, to_json};

pub const JSON: &str = "application/json";
pub const GEOJSON: &str = "application/geo+json";
pub const PROBLEM: &str = "application/problem+json";

pub type Reply = Result<Response, Refusal>;

pub fn typed(media_type: &'static str, body: impl Into<Body>) -> Response {
    let mut response = Response::new(body.into());
    let media_type = HeaderValue::from_static(media_type);
    response.headers_mut().insert(CONTENT_TYPE, media_type);
    response
}

pub fn json(value: &impl Serialize) -> Response {
    typed(JSON, to_json(value))
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let mut response = typed(PROBLEM, to_json(&self));
        let status = StatusCode::from_u16(self.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        *response.status_mut() = status;
        let (name, value) = match status {
            StatusCode::UNAUTHORIZED => (WWW_AUTHENTICATE, "Bearer"),
            StatusCode::SERVICE_UNAVAILABLE => (RETRY_AFTER, "1"),
            _ => return response,
        };
        let value = HeaderValue::from_static(value);
        response.headers_mut().insert(name, value);
        response
    }
}

impl IntoResponse for RequestError {
    fn into_response(self) -> Response {
        Refusal::from(self).into_response()
    }
}
