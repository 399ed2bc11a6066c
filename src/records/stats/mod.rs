//! What the tracks add up to.
//!
//! - `track_stats` finds the pick-ups and sums the trips, and `coverage` finds the time observed.
//! - `visits` finds the empty cabs that pass a circle, and `queue` tells a fare that was queued for.
//! - `estimate` turns counts of pick-ups and passes into probabilities.

pub mod coverage;
pub mod estimate;
pub mod queue;
pub mod track_stats;
pub mod visits;
