//! The operator's options for reading traces.

use std::ops::Range;
use std::path::PathBuf;

use super::detect::columns::Columns;
use super::detect::time::DateOrder;
use super::detect::trips::TripColumns;
use crate::formats::points::Place;
use crate::records::track::clock::Clock;

pub struct ReadOptions {
    pub paths: Vec<PathBuf>,
    pub columns: Option<Columns>,
    /// These apply to files whose columns cannot be detected.
    pub fallback_columns: Option<Columns>,
    pub trips: TripOptions,
    pub date_order: Option<DateOrder>,
    /// Times without an offset are in UTC.
    pub is_utc: bool,
    /// The key of the meter flag, where the status is a JSON object.
    pub occupied_key: Option<String>,
    pub occupied_values: Vec<String>,
    pub vacant_values: Vec<String>,
    /// The coordinates are in China's GCJ-02 system.
    pub is_gcj02: bool,
    /// The clock is in UTC if the operator gave no zone.
    pub clock: Clock,
    pub zone_is_given: bool,
    /// The command's result depends on the hour of the day.
    pub needs_local_time: bool,
    /// Rows outside this range of seconds since 1970 are dropped.
    pub span: Range<i64>,
}

impl ReadOptions {
    /// Without a zone, only the traces themselves can tell the local hour.
    pub fn lacks_zone(&self) -> bool {
        self.needs_local_time && !self.zone_is_given
    }
}

/// The options that only trip records have.
#[derive(Default)]
pub struct TripOptions {
    pub columns: Option<TripColumns>,
    /// These apply to files whose columns cannot be detected.
    pub fallback_columns: Option<TripColumns>,
    /// The positions of these zones replace any coordinates in the files.
    pub zones: Vec<Place>,
    /// These zones apply only to files that give no coordinates.
    pub fallback_zones: Vec<Place>,
}

impl TripOptions {
    pub fn known_zones(&self) -> &[Place] {
        if self.zones.is_empty() {
            &self.fallback_zones
        } else {
            &self.zones
        }
    }
}
