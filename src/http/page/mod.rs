//! The map at `/`, the driver's page at `/drive` and the API viewer at `/docs`, served from the
//! binary.
//!
//! `map/` and `drive/` are the first two, and `basemap` serves their streets.
//! `docs/` starts Swagger UI, whose own files `swagger` takes from a crate. `shared/` has what
//! several pages use.
//!
//! Every address in them is relative, so they work behind a path prefix. The files hold no data and
//! need no key; the page asks for one when a data route refuses it.

pub mod basemap;
mod swagger;

use std::sync::Arc;

use axum::Router;
use axum::body::Bytes;
use axum::http::HeaderMap;
use axum::http::header::{CACHE_CONTROL, CONTENT_SECURITY_POLICY};
use axum::routing::{MethodRouter, get};
use serde_json::json;

use super::app::App;
use super::cacheable;
use super::reply::JSON;
use crate::config::Serving;

const HTML: &str = "text/html; charset=utf-8";
const CSS: &str = "text/css; charset=utf-8";
const SCRIPT: &str = "text/javascript; charset=utf-8";
/// Browsers must revalidate, because the files keep their names when the program is upgraded.
const CACHING: &str = "no-cache";

macro_rules! assets {
    ($($media_type:tt: $($name:literal),+;)*) => {
        &[$($((concat!("/assets/", $name), $media_type, include_str!($name)),)+)*]
    };
}

/// Each asset is a path, a media type and the contents.
const ASSETS: &[(&str, &str, &str)] = assets! {
    "image/svg+xml": "shared/icon.svg";
    CSS: "drive/drive.css", "map/map.css", "map/panel.css", "shared/base.css";
    SCRIPT:
        "docs/main.js", "drive/announcer.js", "drive/camera.js", "drive/main.js", "drive/map.js",
        "drive/panel.js", "drive/position.js", "drive/screen.js", "drive/settings.js",
        "drive/shift.js", "drive/stop-guide.js", "drive/turn-guide.js", "drive/words.js",
        "drive/banner.js", "drive/homeward.js", "drive/service.js", "drive/speech.js",
        "drive/strings-en.js", "drive/strings-es.js", "drive/strings-pt.js", "drive/strings-zh.js",
        "drive/tracker.js",
        "map/cabs.js", "map/closures.js", "map/controls.js",
        "map/curl.js", "map/data.js", "map/dots.js",
        "map/legend.js", "map/link.js", "map/main.js", "map/map.js", "map/markers.js",
        "map/live-cabs.js", "map/live-list.js", "map/problems.js", "map/summary.js",
        "map/plan.js", "map/results.js", "map/routes.js", "map/scene.js", "shared/api.js",
        "shared/backdrop.js", "shared/basemap.js", "shared/canvas.js", "shared/dom.js",
        "shared/format.js", "shared/gestures.js", "shared/key.js", "shared/line.js",
        "shared/lru-cache.js", "shared/pixels.js", "shared/storage.js", "shared/street-names.js",
        "shared/street-tiles.js", "shared/streets.js", "shared/theme.js", "shared/tiles.js",
        "shared/updater.js", "shared/view.js";
};

pub fn routes(settings: &Serving) -> Router<Arc<App>> {
    let policy = content_security_policy(settings);
    let url = settings.tile_url.as_ref().map(|url| &url.template);
    let tiles = json!({"url": url, "attribution": settings.tile_attribution}).to_string();
    let map = include_str!("map/index.html");
    let drive = include_str!("drive/index.html");
    let docs = include_str!("docs/index.html");
    let mut router = Router::new()
        .route("/", file(HTML, &policy, map))
        .route("/drive", file(HTML, &policy, drive))
        .route("/docs", file(HTML, swagger::POLICY, docs))
        .route("/assets/tiles.json", file(JSON, &policy, tiles));
    for &(path, media_type, contents) in ASSETS {
        router = router.route(path, file(media_type, &policy, contents));
    }
    for (name, media_type) in [("swagger-ui.css", CSS), ("swagger-ui-bundle.js", SCRIPT)] {
        let headers = [
            (CONTENT_SECURITY_POLICY, swagger::POLICY),
            (CACHE_CONTROL, CACHING),
        ];
        let send = move |request: HeaderMap| async move {
            (headers, swagger::file(name, media_type, &request))
        };
        router = router.route(&format!("/assets/swagger/{name}"), get(send));
    }
    router
}

fn file(
    media_type: &'static str,
    policy: &str,
    contents: impl Into<Bytes>,
) -> MethodRouter<Arc<App>> {
    let contents: Bytes = contents.into();
    let policy = [(CONTENT_SECURITY_POLICY, policy.to_owned())];
    get(move |request: HeaderMap| async move {
        let reply = cacheable::reply(&request, media_type, CACHING, contents);
        (policy, reply)
    })
}

/// Only the service's own files and the operator's tiles load, and no text can become markup.
fn content_security_policy(settings: &Serving) -> String {
    let origin = settings
        .tile_url
        .as_ref()
        .and_then(|url| url.origin.as_ref());
    let tiles = origin.map_or(String::new(), |origin| format!(" {origin}"));
    format!(
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; \
         img-src 'self'{tiles}; base-uri 'none'; form-action 'none'; frame-ancestors 'self'; \
         require-trusted-types-for 'script'"
    )
}
