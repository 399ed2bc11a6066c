//! Trip records: a row for each fare, and nothing of the empty driving between.
//!
//! - `profile` takes a first look, and finds what is usual in the records.
//! - `copies` finds the files that repeat each other, and `time_step` times that are coarse.
//! - `clean` uses all that to drop the trips that cannot be right.
//! - `pace` measures the length and duration of trips.
//! - `set` joins these, and walks the cleaned trips as often as needed.

mod clean;
mod copies;
mod pace;
mod profile;
mod set;
mod time_step;

pub use clean::Group;
pub use profile::zone_spacings_m;
pub use set::TripSet;
