//! Swagger UI's script and style sheet, which the binary holds gzipped.

use std::io::Read;
use std::sync::Arc;

use axum::http::HeaderMap;
use axum::http::header::{CONTENT_ENCODING, VARY};
use axum::response::IntoResponse;
use flate2::read::GzDecoder;
use utoipa_swagger_ui::Config;

use crate::api::{Code, ProblemDetails};
use crate::http::cacheable::accepts_gzip;
use crate::http::reply::{Reply, typed};

/// Swagger UI sets markup from strings, so it cannot run under trusted types. Its icons are `data:`
/// images, and it shows an answer that is a picture as a `blob:`.
pub const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; \
    connect-src 'self'; img-src 'self' data: blob:; base-uri 'none'; form-action 'none'; \
    frame-ancestors 'self'";

/// Sends one of the crate's files, decompressed only for a client that does not accept gzip.
pub fn file(name: &str, media_type: &'static str, request: &HeaderMap) -> Reply {
    let broken = || ProblemDetails::new(Code::InternalError, format!("{name} cannot be read"));
    // The config only fills in the crate's start-up script, which docs/main.js replaces.
    let file = utoipa_swagger_ui::serve(name, Arc::new(Config::default()));
    let gzipped = file.ok().flatten().ok_or_else(broken)?.bytes;
    let vary = [(VARY, "accept-encoding")];
    if accepts_gzip(request) {
        let encoding = [(CONTENT_ENCODING, "gzip")];
        return Ok((vary, encoding, typed(media_type, gzipped)).into_response());
    }
    let mut plain = Vec::new();
    let decompressed = GzDecoder::new(&*gzipped).read_to_end(&mut plain);
    decompressed.map_err(|_| broken())?;
    Ok((vary, typed(media_type, plain)).into_response())
}
