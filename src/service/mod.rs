//! Runs the dispatch core as a service: on threads, by the clock, and with data that can be swapped.
//!
//! - `reload` builds a snapshot of the data and swaps it in.
//! - `planning` takes one cab or a fleet through the core, on the threads of a `work_queue`.
//!   `queues` has one of those for each kind of work.
//! - `cabs` remembers the routes that were given, and shares them with replicas through the `store`.

mod cabs;
mod error;
pub mod planning;
mod queues;
pub mod reload;
mod store;
mod work_queue;

pub use cabs::{Arrival, Cabs, StoreHealth};
pub use error::ServiceError;
pub use queues::Queues;
pub use work_queue::WorkQueue;
