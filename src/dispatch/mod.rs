//! Plans cabs. `/recommend`, fleet calls, `hailway recommend` and the backtest all call this code.
//!
//! It is synchronous, and knows nothing of HTTP, flags, files or the clock.
//!
//! - A `point_set` is the points, the legs and perhaps the `blocks` of one period.
//!   Its `variant` serves while closures or events are in force.
//! - A `dispatcher` takes a `request`, resolves that to a `cab`, and returns `advice` or an `error`.
//!   `plan` does that for one cab and `fleet` for many, and `no_route` explains a failure.
//! - `choice` weighs ranks against cruising by their `earnings`, and `direct` drives straight somewhere.
//! - `on_points` runs the exact engine, and `on_blocks` the search over all blocks.
//! - On streets, `alternatives` are routes with little `overlap`.
//! - `units` converts between metres, seconds and the planner's costs.
//! - `active` remembers where cabs were sent, so that the next one can be sent elsewhere.

pub mod active;
mod advice;
mod alternatives;
mod blocks;
mod cab;
mod choice;
mod direct;
mod dispatcher;
mod earnings;
mod error;
mod fleet;
mod no_route;
mod on_blocks;
mod on_points;
mod overlap;
mod plan;
mod point_set;
mod request;
mod units;
mod variant;

pub use advice::{Advice, Choice, RankOffer, Route, Stop};
pub use blocks::{Block, BlockList, BlockPlanner};
pub use cab::Cab;
pub use dispatcher::Dispatcher;
pub use earnings::Earnings;
pub use error::{DispatchError, NoRoute};
pub use fleet::FleetAdvice;
pub use point_set::{PointSet, SearchBudgets};
pub use request::{CabRequest, Destination, Start};
pub use units::{Amount, Objective, Units};
pub use variant::is_on_map;
