//! A fleet's records, which are GPS logs or a row for each trip, read and cleaned.
//!
//! `read` puts the rows into a store by cab, and `track` cleans one cab's rows. A `trace_set` joins the
//! two, and walks the tracks as often as `stats` needs, or `matched` on streets. Where the records are
//! only `trips`, those take the place of the tracks. Both `kinds` give an `overview`.

mod kinds;
pub mod matched;
pub mod overview;
pub mod progress;
pub mod read;
pub mod stats;
pub mod trace_set;
pub mod track;
pub mod trips;

pub use kinds::Records;
pub use read::{Columns, DateOrder, ReadOptions, TripColumns, TripOptions};
pub use track::clock::{Clock, Hours};
