//! The map at `/` and the API viewer at `/docs`, served from the binary.
//!
//! `map/` is the map. `docs/` starts Swagger UI, whose own files `swagger` takes from a crate.
//! `shared/` has what both use. Each page has a security policy of its own.
//!
//! Every address in them is relative, so they work behind a path prefix. The files hold no data and
//! need no key; the page asks for one when a data route refuses it.

mod swagger;

use std::sync::Arc;

use axum::Router;
use axum::body::Bytes;
use axum::extract::State;
use axum::http::HeaderMap;
use axum::http::header::{CACHE_CONTROL, CONTENT_SECURITY_POLICY, CONTENT_TYPE};
use axum::routing::{MethodRouter, get};
use serde_json::json;
use utoipa::ToSchema;

use super::app::{App, AppState};
use super::reply::{JSON, Reply, typed};
use crate::input::config::Serving;
use crate::service::{Code, Refusal};

const HTML: &str = "text/html; charset=utf-8";
const CSS: &str = "text/css; charset=utf-8";
const SCRIPT: &str = "text/javascript; charset=utf-8";
/// The names stay the same when the program is upgraded.
const CACHING: &str = "no-cache";

macro_rules! assets {
    ($($media_type:tt: $($name:literal),+;)*) => {
        &[$($((concat!("/assets/", $name), $media_type, include_str!($name)),)+)*]
    };
}

/// Path, media type and contents.
const ASSETS: &[(&str, &str, &str)] = assets! {
    "image/svg+xml": "shared/icon.svg";
    CSS: "map/base.css", "map/panel.css", "map/map.css";
    SCRIPT:
        "shared/key.js", "docs/main.js", "map/api.js", "map/curl.js", "map/dom.js",
        "map/cabs.js", "map/controls.js", "map/data.js", "map/dots.js", "map/format.js",
        "map/gestures.js", "map/ground.js", "map/legend.js", "map/link.js", "map/main.js",
        "map/map.js", "map/plan.js", "map/request.js", "map/results.js", "map/routes.js",
        "map/scene.js", "map/tiles.js", "map/updater.js", "map/view.js";
};

pub fn routes(settings: &Serving) -> Router<Arc<App>> {
    let policy = map_policy(settings);
    let url = settings.tile_url.as_ref().map(|url| &url.template);
    let tiles = json!({"url": url, "attribution": settings.tile_attribution}).to_string();
    let (map, docs) = (
        include_str!("map/index.html"),
        include_str!("docs/index.html"),
    );
    let mut router = Router::new()
        .route("/", file(HTML, &policy, map))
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

fn file(media_type: &str, policy: &str, contents: impl Into<Bytes>) -> MethodRouter<Arc<App>> {
    let contents: Bytes = contents.into();
    let headers = [
        (CONTENT_TYPE, media_type.to_owned()),
        (CONTENT_SECURITY_POLICY, policy.to_owned()),
        (CACHE_CONTROL, CACHING.to_owned()),
    ];
    get(move || std::future::ready((headers.clone(), contents.clone())))
}

/// Only the service's own files and the operator's tiles load, and no text can become markup.
fn map_policy(settings: &Serving) -> String {
    let tiles = settings.tile_url.as_ref().and_then(|it| it.origin.as_ref());
    let tiles = tiles.map(|origin| format!(" {origin}")).unwrap_or_default();
    format!(
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; \
         img-src 'self'{tiles}; base-uri 'none'; form-action 'none'; frame-ancestors 'self'; \
         require-trusted-types-for 'script'"
    )
}

/// A PNG image.
#[derive(ToSchema)]
#[schema(value_type = String, format = Binary)]
struct Png(Arc<[u8]>);

/// The picture of the streets that lies under the map
///
/// `backdrop` in `/status` gives its edges.
#[utoipa::path(
    get, path = "/backdrop.png", operation_id = "backdrop", tag = "routes",
    responses((status = 200, description = "Linear in latitude and longitude, with north up.",
        body = Png, content_type = "image/png"))
)]
pub async fn backdrop(State(app): AppState) -> Reply {
    let snapshot = app.reloader.snapshot()?;
    let Some(backdrop) = &snapshot.catalog.backdrop else {
        return Err(Refusal::new(Code::NotFound, "no backdrop is configured"));
    };
    let image = Png(Arc::clone(&backdrop.png));
    Ok(typed("image/png", Bytes::from_owner(image.0)))
}
