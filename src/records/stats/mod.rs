//! What the tracks add up to.
//!
//! `trip_stats` finds the pick-ups and sums the trips. `visits` counts empty cabs passing the sites
//! among those pick-ups, and `estimate` turns the counts into probabilities.
//! `coverage` is the time in which they were counted.

pub mod coverage;
pub mod estimate;
pub mod queue;
pub mod trip_stats;
pub mod visits;
