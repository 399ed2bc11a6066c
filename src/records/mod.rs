//! A fleet's records, which are GPS logs (traces) or a row for each trip.
//!
//! - `read` parses the files into a store, grouped by cab.
//! - `track` cleans one cab's fixes, and `trace_set` walks all the tracks. `stats` sums them up,
//!   and `matched` puts them on the streets.
//! - `trips` cleans and walks trip records.
//! - `kinds` holds either as [`Records`], in which `ranks` finds and measures the queues.
//!
//! Both kinds give the same three things: an `overview` of the fleet, the `evidence` of demand at
//! each site, and a `recording` for the backtest's replay.

mod error;
pub mod evidence;
mod kinds;
pub mod matched;
pub mod overview;
pub mod progress;
pub mod ranks;
pub mod read;
pub mod recording;
pub mod stats;
pub mod trace_set;
pub mod track;
pub mod trips;

pub use error::RecordsError;
pub use kinds::Records;
pub use read::{Columns, DateOrder, ReadOptions, TripColumns, TripOptions};
pub use track::clock::{Clock, Hours};
