//! What the pages draw under a route: the streets, or else a picture of where cabs drove.

use std::sync::Arc;

use axum::body::Bytes;
use axum::extract::rejection::PathRejection;
use axum::extract::{Path, State};
use axum::http::HeaderMap;
use utoipa::ToSchema;

use crate::api::{Code, ProblemDetails};
use crate::geo::tile::Tile;
use crate::http::app::AppState;
use crate::http::reply::{JSON, Reply, typed};
use crate::streets::drawing::MAX_ZOOM;

pub const STREETS_ROUTE: &str = "/assets/streets/{zoom}/{column}/{row}";

/// The pages put the index version in the query, so that a new map has new addresses.
pub async fn streets(
    State(app): AppState,
    path: Result<Path<(u8, u32, u32)>, PathRejection>,
    request: HeaderMap,
) -> Reply {
    let missing = |detail| ProblemDetails::new(Code::NotFound, detail);
    let tile = match path {
        Ok(Path((zoom, column, row))) if zoom <= MAX_ZOOM => Tile::new(zoom, column, row),
        _ => None,
    };
    let tile = tile.ok_or_else(|| missing("there is no such tile"))?;
    let map = app.reloader.snapshot()?.catalog.street_map().cloned();
    let map = map.ok_or_else(|| missing("no streets are configured"))?;
    let body = app.tiles.get(map, tile).await?;
    let cache_control = if app.is_open() {
        "public, max-age=86400"
    } else {
        "private, max-age=86400"
    };
    Ok(body.reply(&request, JSON, cache_control))
}

/// A PNG image.
#[derive(ToSchema)]
#[schema(value_type = String, format = Binary)]
#[allow(
    dead_code,
    reason = "the type only names a schema in the OpenAPI document"
)]
struct Png(Vec<u8>);

/// The picture that lies under the map where the service has no streets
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
        return Err(ProblemDetails::new(
            Code::NotFound,
            "no backdrop is configured",
        ));
    };
    let png = Bytes::from_owner(Arc::clone(&backdrop.png));
    Ok(typed("image/png", png))
}
