//! One cab's drive: each `fix`, the rules that `clean` them into a track, and the local `clock`.
//! `minutes` and `repeated_hour` put fixes in order where their times do not.
//! Whatever else refines a single track, such as matching it to streets, belongs here.

pub mod clean;
pub mod clock;
pub mod fix;
pub mod minutes;
pub mod repeated_hour;
