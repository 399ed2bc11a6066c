//! The wire format: what callers send, what they get back, and the status code of each error.
//!
//! `cab_call` and `fleet_call` read a `request`, have the service plan it, and write the `response`
//! or the `problem`. Both the HTTP routes and `hailway recommend` use them.

mod cab_call;
mod fleet_call;
mod objective;
mod problem;
mod request;
mod response;

pub use cab_call::recommend;
pub use fleet_call::FleetCall;
pub use objective::Objective;
pub use problem::{Code, ProblemDetails};
pub use request::cab::{Format, Request};
pub use request::field::{Field, only_parameter};
pub use request::fleet::FleetRequest;
pub use response::answer::Answer;
pub use response::cabs::CabList;
pub use response::closures::ClosureCollection;
pub use response::fleet::FleetAnswer;
pub use response::geojson::{PointCollection, RouteCollection};
pub use response::status::Status;
pub use response::to_json;
