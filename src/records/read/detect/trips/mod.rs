//! The `layout` and the `columns` of a file that has a row for each trip.

mod columns;
mod layout;

pub use columns::{End, Field, TripColumns};
pub use layout::{TripLayout, TripLayoutError, detect_trips};
