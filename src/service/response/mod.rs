//! What a caller gets back.
//!
//! `answer` is the JSON of one plan, which `fleet` and `geojson` build on, and `driving` its line and
//! directions. Every error becomes a
//! `problem`.

pub mod answer;
pub mod driving;
pub mod fleet;
pub mod geojson;
pub mod problem;
pub mod status;
