//! From the operator's files to a snapshot.
//!
//! `contents` reads the files, and `dataset` completes them with road matrices, which gives one
//! `area` for each distinct period and a `catalog` of what they share. A `snapshot` holds them,
//! with a `cache` of the areas' planners. Each step first asks the `budget` for its bytes; `memory`
//! adds up those of the planners.

pub mod area;
pub mod budget;
pub mod build_progress;
pub mod cache;
pub mod catalog;
pub mod contents;
pub mod dataset;
pub mod error;
pub mod memory;
pub mod osrm_matrices;
pub mod sample;
pub mod snapshot;
pub mod streets;
pub mod version;
