//! Between the engine and HTTP: loads data into a snapshot, keeps it current, and answers from it.
//!
//! `data` reads the files and builds a snapshot, and `reload` swaps it in. `recommend` and `fleet`
//! take a call through `request`, `plan` and `response`, in that order, on the threads of `runtime`.
//! `cabs` remembers the routes that they gave, and a `rival` is planned against those.

mod cabs;
mod data;
mod fleet;
mod plan;
mod recommend;
mod reload;
mod request;
mod response;
mod rival;
mod round;
mod runtime;

pub use cabs::Cabs;
pub use data::budget::system_room;
pub use data::dataset::Dataset;
pub use data::memory::MemoryPlan;
pub use data::snapshot::Snapshot;
pub use fleet::recommend_fleet;
pub use recommend::recommend;
pub use reload::reloader::{Outcome, Reloader};
pub use reload::watch;
pub use request::cab::{Format, Request};
pub use request::error::{NoRoute, RequestError};
pub use request::field::{Field, only_parameter};
pub use request::fleet::FleetRequest;
pub use request::objective::Objective;
pub use request::validate::Validated;
pub use response::answer::{Answer, to_json};
pub use response::fleet::FleetAnswer;
pub use response::geojson::{PointCollection, RouteCollection};
pub use response::problem::{Code, Refusal};
pub use response::status::Status;
pub use runtime::machine::{cores, free_memory_bytes};
pub use runtime::telemetry;
pub use runtime::work_queue::WorkQueue;
