//! Remembers where cabs were sent, so that the next one is sent elsewhere.
//!
//! A `change` gives a cab a route or forgets it, and is also what replicas exchange. `routes` holds
//! the latest changes of each cab, and `passes` indexes their stops by point.

mod change;
mod passes;
mod routes;
#[cfg(test)]
mod tests;

pub use change::{Change, MAX_CRUISE_S, SentRoute};
pub use passes::Serial;
pub use routes::{Rivals, SharedRoutes};
