//! From a valid request to a route as it is driven.
//!
//! A `model` picks an area's planner for the objective. A `cab` is the query for that planner, with
//! first and last legs that are estimated, or come from the `streets` or from `osrm`. Each route
//! that the planner finds becomes an `itinerary`, and a `refusal` explains why there is none.

pub mod cab;
pub mod itinerary;
pub mod model;
pub mod osrm;
pub mod refusal;
pub mod streets;
