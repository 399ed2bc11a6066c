//! From the operator's files to a snapshot, which is all the data that a request uses.
//!
//! - `contents` reads the files, the built-in `sample` if none are named, and the `streets` with
//!   their `block_table`. Each set of points has its `set_files`.
//! - `dataset` adds the `osrm_matrices`, which gives a `catalog` of the periods and its `version`.
//! - `snapshot` joins the catalog to a `cache` of planners, which `build_progress` watches.
//! - `calendar` holds the closures and events, and `variants` the snapshots for their times, which
//!   `snapshot_at` makes.

mod block_table;
pub mod build_progress;
pub mod cache;
mod calendar;
mod catalog;
mod contents;
mod dataset;
mod error;
mod osrm_matrices;
mod sample;
mod set_files;
mod snapshot;
mod snapshot_at;
mod streets;
mod variants;
mod version;

pub use calendar::Calendar;
pub use catalog::{Catalog, NoPeriod};
pub use contents::Contents;
pub use dataset::Dataset;
pub use error::LoadError;
pub use snapshot::Snapshot;
