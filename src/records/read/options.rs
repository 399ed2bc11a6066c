//! What the operator says of the traces.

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
    /// For files that do not show their columns themselves.
    pub fallback_columns: Option<Columns>,
    pub trips: TripOptions,
    pub date_order: Option<DateOrder>,
    /// Times without an offset are in UTC.
    pub is_utc: bool,
    /// Where the status is a JSON object.
    pub occupied_key: Option<String>,
    pub occupied_values: Vec<String>,
    pub vacant_values: Vec<String>,
    /// The coordinates have China's offset.
    pub is_gcj02: bool,
    /// UTC stands in where the operator gave no zone.
    pub clock: Clock,
    pub zone_is_given: bool,
    /// The hour of the day matters.
    pub needs_local_time: bool,
    /// Seconds since 1970.
    pub span: Range<i64>,
    /// Where the system says.
    pub free_memory_bytes: Option<u64>,
}

impl ReadOptions {
    /// Then only the traces themselves can tell the hour of the day.
    pub fn lacks_zone(&self) -> bool {
        self.needs_local_time && !self.zone_is_given
    }
}

/// What only trip records have.
#[derive(Default)]
pub struct TripOptions {
    pub columns: Option<TripColumns>,
    /// For files that do not show their columns themselves.
    pub fallback_columns: Option<TripColumns>,
    /// Where each zone lies. They stand in for any coordinates in the files.
    pub zones: Vec<Place>,
    /// For files that give no coordinates.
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
