//! Where distances and durations come from, when no file gives them: an `estimate` from the straight
//! line, or an `osrm` server. Any other source of legs belongs beside those two.

pub mod estimate;
pub mod osrm;
pub mod web_client;
