//! Keeps the snapshot current.
//!
//! The `reloader` builds on request and swaps the result in. Between builds it runs `fill`, which
//! grows the index. `preload` loads the periods that are in use or about to be. `watch` asks for a
//! build when a file changes.

mod fill;
mod preload;
mod reloader;
pub mod watch;

pub use reloader::{Outcome, Reloader, State};
