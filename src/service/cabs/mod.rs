//! Remembers where cabs were sent, so that the next one is sent elsewhere.
//!
//! A `route` is stops and times. The `memory` holds the last one of each cab, with an index of their
//! `passes` by point. The `store` keeps the memories of several replicas alike, and the `registry`
//! joins the two for requests.

mod memory;
mod passes;
mod registry;
mod route;
mod store;
#[cfg(test)]
mod tests;

pub use registry::{Cabs, CabsStatus};
pub use route::{SentRoute, seconds};
