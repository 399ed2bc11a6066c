//! From GPS logs to pick-up points, and back again to check them.
//!
//! `read` puts the rows into a store by cab, and `track` cleans one cab's rows. A `trace_set` joins the
//! two, and walks the tracks as often as `stats` needs, or `matched` on streets. `mine` turns those
//! counts into a folder with a `manifest`, and `backtest` scores such a folder on other days.
//!
//! Where the `records` are only `trips`, those take the place of the tracks. Both give an `overview`.

pub mod backtest;
mod manifest;
mod matched;
pub mod mine;
mod overview;
mod progress;
mod read;
mod records;
mod stats;
mod trace_set;
mod track;
mod trips;

pub use manifest::Manifest;
pub use read::{Columns, DateOrder, ReadOptions, TripColumns, TripOptions};
pub use track::clock::{Clock, Hours};
