//! Keeps the snapshot current.
//!
//! The `reloader` builds on request and swaps the result in. Between builds it runs `fill`, which
//! grows the index. `watch` asks it for a build when a file changes.

pub mod fill;
pub mod reloader;
pub mod watch;
