//! From a valid request to an engine query.
//!
//! A `model` picks an area's planner for the objective. A `cab` is the query for that planner, with
//! first legs that are estimated or come from `osrm`.

pub mod cab;
pub mod model;
pub mod osrm;
