//! Remembers where cabs were sent, so that the next one is sent elsewhere.
//!
//! - A `change` gives a cab a route or forgets it, and is also what replicas exchange.
//! - A route's `line` says where its cab should be by now.
//! - `history` works out what a cab has driven of its route, which still counts afterwards.
//! - `routes` holds a `record` of each cab's latest changes, and `shared` lets threads use them.

mod change;
mod history;
mod line;
mod record;
mod routes;
mod shared;
#[cfg(test)]
mod tests;

pub use change::{Action, CabState, Change, History, MAX_CRUISE_S, QueuePlace, SentRoute};
pub use line::SentLine;
pub use record::{Merged, Serial};
pub use routes::ActiveRoutes;
pub use shared::{Rivals, SharedRoutes, Situation};
