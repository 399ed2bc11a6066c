//! Best paths through the graph.
//!
//! A `router` is the graph with one kind of `cost`. It runs `dijkstra` for the legs of one cab or
//! for a `path`, with a bucket `queue`. `matrix` finds the legs between all points from the `table`s
//! of parts of the map. The two agree exactly. `orient` picks the direction of points that have none.

mod cost;
mod dijkstra;
mod matrix;
mod orient;
mod path;
mod queue;
mod router;
mod table;

pub use cost::{Costs, Metric};
pub use matrix::{matrix, matrix_bytes};
pub use orient::orient;
pub use path::{Path, Stretch};
pub use router::Router;
