//! Plans a cruising cab over all blocks of a city, against the times at which other cabs pass them.
//!
//! A whole fleet exhausts the few hundred best points, and the exact engine has to guess when a cab
//! reaches each of them. This search walks the streets themselves, so it knows every block and
//! every arrival time. In return it proves nothing beyond a lower bound.
//!
//! - `graph` is the street map in the form that is searched, and `demand` the chance on each block.
//! - `passes` holds other cabs' passes, and says how much of a chance they leave.
//! - `beam` grows routes edge by edge, ranked by their cost so far and their `cost_to_go`.
//! - `finish` keeps them within reach of a destination, and `walk` drives one edge.
//! - `planner` runs the search for a `query`, and decides whether a cab keeps the route it has.
//!
//! Lengths are in metres. With the time objective, they are seconds scaled to about the same size.

mod beam;
mod cost_to_go;
mod demand;
mod finish;
mod graph;
mod passes;
mod planner;
mod query;
#[cfg(test)]
mod tests;
mod walk;

pub use cost_to_go::CostToGoCache;
pub use demand::{Site, SiteKey, site_key};
pub use graph::{CruiseGraph, EdgeKey, UNITS_PER_SECOND};
pub use passes::{PassIndex, PassTable, TimedPass, Traffic};
pub use planner::CruisePlanner;
pub use query::{Cruise, CruiseQuery, Finish, Tuning};
