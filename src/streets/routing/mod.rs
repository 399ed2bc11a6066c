//! Best paths through the graph.
//!
//! A `router` is the graph with one kind of `cost`. It runs `dijkstra` for the legs of one cab or
//! for a `path`, and `matrix` for the legs between all points. Both use the bucket `queue`, and
//! agree to the millimetre. `orient` picks the direction of points that have none.

mod cost;
mod dijkstra;
mod matrix;
mod orient;
mod path;
mod queue;
mod router;

pub use cost::{Costs, Metric};
pub use matrix::{matrix, matrix_bytes_per_thread};
pub use orient::orient;
pub use path::{Path, Stretch};
pub use router::Router;
