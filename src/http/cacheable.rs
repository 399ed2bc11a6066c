//! Responses with an ETag, gzipped for clients that accept it.

use std::io::Write;

use axum::body::Bytes;
use axum::http::header::{
    ACCEPT_ENCODING, CACHE_CONTROL, CONTENT_ENCODING, ETAG, IF_NONE_MATCH, VARY,
};
use axum::http::{HeaderMap, HeaderName, StatusCode};
use axum::response::{IntoResponse, Response};
use flate2::Compression;
use flate2::write::GzEncoder;
use sha2::{Digest, Sha256};

use super::reply::typed;

/// On the JSON of points and streets, higher levels take twice the time for a few percent.
const GZIP_LEVEL: Compression = Compression::new(3);

/// A body that is hashed and gzipped once, to be sent many times.
pub struct Prepared {
    etag: String,
    plain: Bytes,
    gzipped: Option<Bytes>,
}

impl Prepared {
    pub fn new(body: Vec<u8>) -> Self {
        // The copies have no spare capacity, so `bytes` is what they really take.
        Self {
            etag: etag(&body),
            gzipped: gzip(&body).as_deref().map(Bytes::copy_from_slice),
            plain: Bytes::copy_from_slice(&body),
        }
    }

    pub fn bytes(&self) -> usize {
        self.plain.len() + self.gzipped.as_ref().map_or(0, Bytes::len)
    }

    pub fn reply(
        &self,
        request: &HeaderMap,
        media_type: &'static str,
        cache_control: &'static str,
    ) -> Response {
        let gzipped = || self.gzipped.clone();
        respond(
            request,
            media_type,
            cache_control,
            &self.etag,
            &self.plain,
            gzipped,
        )
    }
}

/// Sends the body, or "304 Not Modified" if the client already has it.
pub fn reply(
    request: &HeaderMap,
    media_type: &'static str,
    cache_control: &'static str,
    body: Bytes,
) -> Response {
    respond(
        request,
        media_type,
        cache_control,
        &etag(&body),
        &body,
        || gzip(&body),
    )
}

fn etag(body: &[u8]) -> String {
    let digest = Sha256::digest(body);
    let hex: String = digest[..8]
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect();
    format!("\"{hex}\"")
}

fn respond(
    request: &HeaderMap,
    media_type: &'static str,
    cache_control: &'static str,
    etag: &str,
    plain: &Bytes,
    gzipped: impl FnOnce() -> Option<Bytes>,
) -> Response {
    let is_cached = list_items(request, IF_NONE_MATCH)
        .any(|cached| cached == "*" || cached.trim_start_matches("W/") == etag);
    let headers = [
        // The ETag is weak because it stands for both encodings.
        (ETAG, format!("W/{etag}")),
        (CACHE_CONTROL, cache_control.to_owned()),
        (VARY, "accept-encoding".to_owned()),
    ];
    if is_cached {
        return (StatusCode::NOT_MODIFIED, headers).into_response();
    }
    if accepts_gzip(request)
        && let Some(gzipped) = gzipped()
    {
        let encoding = [(CONTENT_ENCODING, "gzip")];
        return (headers, encoding, typed(media_type, gzipped)).into_response();
    }
    (headers, typed(media_type, plain.clone())).into_response()
}

pub fn accepts_gzip(request: &HeaderMap) -> bool {
    list_items(request, ACCEPT_ENCODING).any(|item| {
        let (coding, weight) = item.split_once(';').unwrap_or((item, "q=1"));
        let weight = weight.trim().trim_start_matches(['q', 'Q', '=']);
        coding.trim().eq_ignore_ascii_case("gzip") && weight.parse().unwrap_or(0.0_f32) > 0.0
    })
}

fn list_items(request: &HeaderMap, header: HeaderName) -> impl Iterator<Item = &str> {
    let lists = request.get_all(header).into_iter();
    let lists = lists.filter_map(|list| list.to_str().ok());
    lists.flat_map(|list| list.split(',')).map(str::trim)
}

fn gzip(body: &[u8]) -> Option<Bytes> {
    let mut encoder = GzEncoder::new(Vec::new(), GZIP_LEVEL);
    encoder.write_all(body).ok()?;
    encoder.finish().ok().map(Bytes::from)
}
