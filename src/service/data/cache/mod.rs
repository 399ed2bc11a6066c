//! The planners of a snapshot, built when they are needed and dropped when memory is.
//!
//! `slots` holds them and decides which to drop. `loader` builds them one at a time for the requests
//! that wait, and ahead of need, which `demand` predicts. A planner is made only from the snapshot's
//! own data, so it is the same however often it is built.

pub mod demand;
pub mod loader;
pub mod slots;
