//! Turns answers and errors into responses.

use axum::body::Body;
use axum::http::StatusCode;
use axum::http::header::{CONTENT_TYPE, RETRY_AFTER, WWW_AUTHENTICATE};
use axum::response::{IntoResponse, Response};
use serde::Serialize;

use crate::api::{ProblemDetails, to_json};
use crate::service::ServiceError;

pub const JSON: &str = "application/json";
pub const GEOJSON: &str = "application/geo+json";
pub const PROBLEM: &str = "application/problem+json";

pub type Reply = Result<Response, ProblemDetails>;

pub fn typed(media_type: &'static str, body: impl Into<Body>) -> Response {
    ([(CONTENT_TYPE, media_type)], body.into()).into_response()
}

pub fn json(value: &impl Serialize) -> Response {
    typed(JSON, to_json(value))
}

impl IntoResponse for ProblemDetails {
    fn into_response(self) -> Response {
        let status = StatusCode::from_u16(self.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        let headers = match status {
            StatusCode::UNAUTHORIZED => Some([(WWW_AUTHENTICATE, "Bearer")]),
            StatusCode::SERVICE_UNAVAILABLE => Some([(RETRY_AFTER, "1")]),
            _ => None,
        };
        (status, headers, typed(PROBLEM, to_json(&self))).into_response()
    }
}

impl IntoResponse for ServiceError {
    fn into_response(self) -> Response {
        ProblemDetails::from(self).into_response()
    }
}
