//! Keeps the snapshot current.
//!
//! The `reloader` builds on request and swaps the result in. Between builds it runs `fill`, which
//! grows the index. `preload` loads the periods that are in use or about to be. `watch` asks for a
//! build when a file changes. `live_settings` swaps the keys whenever a build is asked for.

mod driver_keys;
mod fill;
mod live_settings;
mod preload;
mod reloader;
pub mod watch;

pub use live_settings::LiveSettings;
pub use reloader::{Outcome, Reloader, State};
