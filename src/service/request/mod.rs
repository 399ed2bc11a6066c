//! What a caller asks.
//!
//! `cab` and `fleet` read their bodies one `field` at a time. `validate` then checks the fields
//! against each other and the settings. None of it needs the points.

pub mod cab;
pub mod error;
pub mod field;
pub mod fleet;
pub mod objective;
pub mod validate;
