//! Where distances and durations come from.

pub mod great_circle;
