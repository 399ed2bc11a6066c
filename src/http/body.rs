//! Reads a JSON body within limits of size and time.

use std::time::Duration;

use axum::body::HttpBody;
use axum::extract::Request;
use axum::http::header::CONTENT_TYPE;
use futures_util::StreamExt;

use super::reply::JSON;
use crate::service::{Code, Refusal};

/// Room for `exclude` to name every point of the largest data set.
pub const REQUEST_LIMIT: usize = 128 << 10;
/// Room for 2,000 cabs with long lists, and for the routes of those already cruising.
pub const FLEET_LIMIT: usize = 4 << 20;

pub async fn read_json(request: Request, limit: usize, time: Duration) -> Result<Vec<u8>, Refusal> {
    let too_large = || {
        Refusal::new(
            Code::TooLarge,
            format!("the body may hold at most {limit} bytes"),
        )
    };
    let (head, body) = request.into_parts();
    if body.size_hint().lower() > limit as u64 {
        return Err(too_large());
    }
    let media_type = head
        .headers
        .get(CONTENT_TYPE)
        .and_then(|it| it.to_str().ok());
    let essence = media_type.and_then(|it| it.split(';').next());
    if !essence.is_some_and(|essence| essence.trim().eq_ignore_ascii_case(JSON)) {
        let detail = "send the body as JSON, with the header Content-Type: application/json";
        return Err(Refusal::new(Code::UnsupportedMediaType, detail));
    }
    if head.uri.query().is_some_and(|query| !query.is_empty()) {
        let detail = "a POST takes its fields in the body, not in the query string";
        return Err(Refusal::new(Code::InvalidRequest, detail));
    }

    let read = async {
        let (mut chunks, mut bytes) = (body.into_data_stream(), Vec::new());
        while let Some(chunk) = chunks.next().await {
            let chunk =
                chunk.map_err(|_| Refusal::new(Code::InvalidRequest, "the body broke off"))?;
            if bytes.len() + chunk.len() > limit {
                return Err(too_large());
            }
            bytes.extend_from_slice(&chunk);
        }
        Ok(bytes)
    };
    tokio::time::timeout(time, read).await.unwrap_or_else(|_| {
        let detail = format!("the whole body must arrive within {time:?}");
        Err(Refusal::new(Code::RequestTimeout, detail))
    })
}
