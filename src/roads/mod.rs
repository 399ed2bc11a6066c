//! Where distances and durations come from.

pub mod estimate;
pub mod great_circle;
pub mod osrm;
pub mod web_client;
