//! What a caller gets back.
//!
//! `answer` is the JSON of one plan, which `fleet` and `geojson` build on. Every error becomes a
//! `problem`.

pub mod answer;
pub mod fleet;
pub mod geojson;
pub mod problem;
pub mod status;
