//! Sources of a `leg` other than files and the built-in streets: an `estimate` from the straight
//! line, or an `osrm` server.

pub mod estimate;
pub mod leg;
pub mod osrm;
pub mod web_client;
