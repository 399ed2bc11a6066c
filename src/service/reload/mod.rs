//! Keeps the snapshot current.
//!
//! The `reloader` builds on request and swaps the result in. Between builds it runs `fill`, which
//! grows the index. `warm` loads the periods that are in use or about to be. `watch` asks for a
//! build when a file changes.

pub mod fill;
pub mod reloader;
pub mod warm;
pub mod watch;
