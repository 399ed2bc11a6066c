//! `mined.json`: how a folder was mined. `backtest` counts the same way, and `mine` knows by it
//! which files are its own.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use crate::formats::points::Place;
use crate::geo::great_circle::Position;
use crate::records::read::ReadOptions;
use crate::records::stats::trip_stats::PickupPlace;

pub const FILE_NAME: &str = "mined.json";

#[derive(Debug, Serialize, Deserialize)]
pub struct Manifest {
    pub radius_m: f64,
    pub wait_s: u32,
    pub hours: Option<String>,
    pub timezone: Option<String>,
    /// These hold the flags of the same names, where they were given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub columns: Option<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub utc: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub occupied_key: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub occupied_values: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub vacant_values: Vec<String>,
    /// Whether `--gcj02` was given.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub gcj02: bool,
    /// Whether the points are blocks, mined with `--streets`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub streets: bool,
    /// Whether the rows were trips, whether the points are zones, and whether they were given by `--at-points`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub trips: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub zones: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub ranks: bool,
    /// The latitude and longitude of each zone of `--zones`, those that are no point too.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub zone_centres: BTreeMap<String, (f64, f64)>,
    pub pickup_place: PickupPlace,
    pub days: BTreeSet<Date>,
    /// The SHA-256 of each file as it was written.
    pub files: BTreeMap<String, String>,
}

impl Manifest {
    /// `None` where the folder was not mined.
    pub fn read(folder: &Path) -> Option<Self> {
        serde_json::from_slice(&std::fs::read(folder.join(FILE_NAME)).ok()?).ok()
    }

    /// Has other days' traces read as the mined ones were, unless `reading` says otherwise.
    pub fn fill_in(&self, reading: &mut ReadOptions) {
        reading.fallback_columns = self.columns.as_ref().and_then(|list| list.parse().ok());
        reading.trips.fallback_columns = self.columns.as_ref().and_then(|list| list.parse().ok());
        let zone = |(id, &(lat, lon)): (&String, _)| {
            Some(Place::at(id, Position::from_lat_lon(lat, lon).ok()?))
        };
        reading.trips.fallback_zones = self.zone_centres.iter().filter_map(zone).collect();
        reading.is_gcj02 |= self.gcj02;
        if reading.occupied_values.is_empty() && reading.vacant_values.is_empty() {
            reading.occupied_values.clone_from(&self.occupied_values);
            reading.vacant_values.clone_from(&self.vacant_values);
        }
        reading.is_utc |= self.utc;
        if reading.occupied_key.is_none() {
            reading.occupied_key.clone_from(&self.occupied_key);
        }
    }
}
