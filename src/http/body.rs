//! Reads a JSON body within limits of size and time.

use std::time::Duration;

use axum::body::HttpBody;
use axum::extract::Request;
use axum::http::header::CONTENT_TYPE;
use futures_util::StreamExt;

use super::reply::JSON;
use crate::api::{Code, ProblemDetails};

/// This many bytes let `exclude` name every point of the largest data set.
pub const REQUEST_LIMIT: usize = 128 << 10;
/// This many bytes hold 2,000 cabs with long lists, and the routes of those already cruising.
pub const FLEET_LIMIT: usize = 4 << 20;

pub async fn read_json(
    request: Request,
    limit: usize,
    time: Duration,
) -> Result<Vec<u8>, ProblemDetails> {
    let too_large = || {
        let detail = format!("the body may hold at most {limit} bytes");
        ProblemDetails::new(Code::TooLarge, detail)
    };
    let (head, body) = request.into_parts();
    if body.size_hint().lower() > limit as u64 {
        return Err(too_large());
    }
    let header = head.headers.get(CONTENT_TYPE);
    let media_type = header.and_then(|value| value.to_str().ok()?.split(';').next());
    if !media_type.is_some_and(|name| name.trim().eq_ignore_ascii_case(JSON)) {
        let detail = "send the body as JSON, with the header Content-Type: application/json";
        return Err(ProblemDetails::new(Code::UnsupportedMediaType, detail));
    }
    if head.uri.query().is_some_and(|query| !query.is_empty()) {
        let detail = "a POST takes its fields in the body, not in the query string";
        return Err(ProblemDetails::new(Code::InvalidRequest, detail));
    }

    let read = async {
        let mut chunks = body.into_data_stream();
        let mut bytes = Vec::new();
        while let Some(chunk) = chunks.next().await {
            let chunk = chunk
                .map_err(|_| ProblemDetails::new(Code::InvalidRequest, "the body broke off"))?;
            if bytes.len() + chunk.len() > limit {
                return Err(too_large());
            }
            bytes.extend_from_slice(&chunk);
        }
        Ok(bytes)
    };
    tokio::time::timeout(time, read).await.unwrap_or_else(|_| {
        let detail = format!("the whole body must arrive within {time:?}");
        Err(ProblemDetails::new(Code::RequestTimeout, detail))
    })
}
