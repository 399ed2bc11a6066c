//! One cab's drive. `fix` defines a GPS fix, `clean` filters fixes into a track, and `clock` gives
//! local time. `minutes` and `repeated_hour` put fixes in order where their times do not.

pub mod clean;
pub mod clock;
pub mod fix;
pub mod minutes;
pub mod repeated_hour;
