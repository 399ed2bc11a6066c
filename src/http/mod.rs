//! The HTTP interface.
//!
//! The `server` accepts `connections` and hands each request to the `router`, which wraps the
//! handlers in `observe` and `access`. They are in `routing` for dispatch apps, `operations` for
//! operators and `page` for browsers. They share an `app`, and `openapi` describes them.

mod access;
mod app;
mod body;
mod cabs;
mod cacheable;
mod connections;
mod lifecycle;
mod observe;
mod openapi;
mod operations;
mod page;
mod reply;
mod router;
mod routing;
mod server;
mod tile_cache;
mod write_timeout;

pub use app::App;
pub use server::{bind, connection_limit, serve};
