//! The map at `/` and the viewer at `/docs`, served from the binary as they are written.
//!
//! Every address in them is relative, so they work behind a path prefix. The files hold no data and
//! need no key; the page asks for one when a data route refuses it.

use std::sync::Arc;

use axum::Router;
use axum::body::Bytes;
use axum::extract::State;
use axum::http::header::{CACHE_CONTROL, CONTENT_SECURITY_POLICY, CONTENT_TYPE};
use axum::routing::{MethodRouter, get};
use serde_json::json;
use utoipa::ToSchema;

use super::app::{App, AppState};
use super::reply::{JSON, Reply, typed};
use crate::input::config::Serving;
use crate::service::{Code, Refusal};

const HTML: &str = "text/html; charset=utf-8";

macro_rules! assets {
    ($($media_type:literal: $($name:literal),+;)*) => {
        &[$($((concat!("/assets/", $name), $media_type, include_str!($name)),)+)*]
    };
}

/// Path, media type and contents.
const ASSETS: &[(&str, &str, &str)] = assets! {
    "image/svg+xml": "shared/icon.svg";
    "text/css; charset=utf-8": "shared/base.css", "map/panel.css", "map/map.css", "docs/docs.css";
    "text/javascript; charset=utf-8":
        "shared/api.js", "shared/curl.js", "shared/dom.js", "shared/key.js",
        "map/cabs.js", "map/controls.js", "map/data.js", "map/dots.js", "map/format.js",
        "map/gestures.js", "map/ground.js", "map/legend.js", "map/link.js", "map/main.js",
        "map/map.js", "map/plan.js", "map/request.js", "map/results.js", "map/routes.js",
        "map/scene.js", "map/tiles.js", "map/updater.js", "map/view.js",
        "docs/main.js", "docs/operation.js", "docs/schema.js", "docs/text.js", "docs/trial.js";
};

pub fn routes(settings: &Serving) -> Router<Arc<App>> {
    let policy = security_policy(settings);
    let file = |media_type: &'static str, contents: Bytes| -> MethodRouter<Arc<App>> {
        let headers = [
            (CONTENT_TYPE, media_type.to_owned()),
            (CONTENT_SECURITY_POLICY, policy.clone()),
            // The names stay the same when the program is upgraded.
            (CACHE_CONTROL, "no-cache".to_owned()),
        ];
        get(move || std::future::ready((headers.clone(), contents.clone())))
    };
    let url = settings.tile_url.as_ref().map(|url| &url.template);
    let tiles = json!({"url": url, "attribution": settings.tile_attribution});
    let pages = Router::new()
        .route("/", file(HTML, include_str!("map/index.html").into()))
        .route("/docs", file(HTML, include_str!("docs/index.html").into()))
        .route("/assets/tiles.json", file(JSON, tiles.to_string().into()));
    ASSETS
        .iter()
        .fold(pages, |router, &(path, media_type, contents)| {
            router.route(path, file(media_type, contents.into()))
        })
}

/// Only the service's own files and the operator's tiles load, and no text can become markup.
fn security_policy(settings: &Serving) -> String {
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
