//! Trip records: a row for each fare, and nothing of the empty driving between.
//!
//! A `profile` of the records says what is usual in them, and with that each cab's trips are
//! made `clean`. The `set` joins the two and sums the trips, their `pace` too. `locate` puts each
//! pick-up on a block, in a circle or in a zone, and `fares` counts them there and tells the queues.

mod clean;
mod fares;
mod locate;
mod pace;
mod profile;
mod set;

pub use fares::{Fares, SiteFares, Slot, WAIT_S, chance_of_any};
pub use locate::{Locator, zone_sight};
pub use set::TripSet;
