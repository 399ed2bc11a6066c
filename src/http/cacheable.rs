//! A body that is sent gzipped where the client takes that, and not at all where it has it already.

use std::io::Write;

use axum::body::Bytes;
use axum::http::header::{
    ACCEPT_ENCODING, CACHE_CONTROL, CONTENT_ENCODING, ETAG, IF_NONE_MATCH, VARY,
};
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use flate2::Compression;
use flate2::write::GzEncoder;
use sha2::{Digest, Sha256};

use super::reply::typed;

/// On the JSON of points and streets, higher levels take twice the time for a few percent.
const LEVEL: Compression = Compression::new(3);

/// `caching` is the `Cache-Control`.
pub fn reply(
    request: &HeaderMap,
    media_type: &'static str,
    caching: &'static str,
    body: Bytes,
) -> Response {
    let digest = Sha256::digest(&body);
    let tag: String = digest[..8].iter().map(|it| format!("{it:02x}")).collect();
    let tag = format!("\"{tag}\"");
    let is_known = items(request, IF_NONE_MATCH.as_str())
        .any(|known| known == "*" || known.trim_start_matches("W/") == tag);
    let headers = [
        // Weak, because it stands for both encodings.
        (ETAG, format!("W/{tag}")),
        (CACHE_CONTROL, caching.to_owned()),
        (VARY, "accept-encoding".to_owned()),
    ];
    if is_known {
        return (StatusCode::NOT_MODIFIED, headers).into_response();
    }
    match accepts_gzip(request).then(|| gzip(&body)) {
        Some(Ok(packed)) => {
            let encoding = [(CONTENT_ENCODING, "gzip")];
            (headers, encoding, typed(media_type, packed)).into_response()
        }
        _ => (headers, typed(media_type, body)).into_response(),
    }
}

pub fn accepts_gzip(request: &HeaderMap) -> bool {
    items(request, ACCEPT_ENCODING.as_str()).any(|item| {
        let (coding, weight) = item.split_once(';').unwrap_or((item, "q=1"));
        let weight = weight.trim().trim_start_matches(['q', 'Q', '=']).parse();
        coding.trim().eq_ignore_ascii_case("gzip") && weight.is_ok_and(|it: f32| it > 0.0)
    })
}

fn items<'a>(request: &'a HeaderMap, name: &str) -> impl Iterator<Item = &'a str> + use<'a> {
    let lists = request.get_all(name).into_iter();
    let lists = lists.filter_map(|list| list.to_str().ok());
    lists.flat_map(|list| list.split(',')).map(str::trim)
}

fn gzip(body: &[u8]) -> std::io::Result<Vec<u8>> {
    let mut encoder = GzEncoder::new(Vec::new(), LEVEL);
    encoder.write_all(body)?;
    encoder.finish()
}
