//! The period cache: planners are built when they are needed, and dropped when memory is short.
//!
//! - `plan` estimates the memory of each planner, and decides how many may be loaded at once.
//! - `slots` holds the planners, and drops the least recently used.
//! - `loader` builds them one at a time, for waiting requests and for the `demand` to come.
//! - `queue` puts those builds in order, with the present first.
//!
//! A planner is made only from the snapshot's own data, so it is the same however often it is built.

mod demand;
mod loader;
mod plan;
mod queue;
mod slots;

pub use demand::Demand;
pub use loader::Loader;
pub use plan::{CachePlan, PINNED_SETS, PlannerKey};
pub use queue::Priority;
pub use slots::Slots;
