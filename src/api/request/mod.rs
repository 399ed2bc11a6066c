//! What a caller asks.
//!
//! `cab` and `fleet` read their bodies one `field` at a time. `validate` then checks the fields
//! against each other and the settings, which gives the request that the dispatch core takes.

pub mod cab;
pub mod field;
pub mod fleet;
mod validate;
