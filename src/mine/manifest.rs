//! `mined.json`: how a folder was mined. `backtest` counts the same way, and `mine` knows by it
//! which files are its own and which ids it has given.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;
use std::path::Path;
use std::{fs, io};

use jiff::civil::Date;
use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};

use super::ids::Ids;
use super::options::MineOptions;
use super::periods::{Day, Week};
use crate::formats::points::Place;
use crate::formats::{Problem, Problems, quoted, text};
use crate::geo::great_circle::Position;
use crate::records::stats::track_stats::PickupPlace;
use crate::records::stats::visits::DEFAULT_RADIUS_M;
use crate::records::{Columns, DateOrder, Hours, ReadOptions, Records, TripColumns};

pub const FILE_NAME: &str = "mined.json";
pub const RADII_M: RangeInclusive<f64> = 10.0..=5000.0;

#[derive(Debug, Serialize, Deserialize)]
pub struct Manifest {
    pub radius_m: f64,
    pub wait_s: u32,
    pub hours: Option<String>,
    pub timezone: Option<String>,
    /// Releases 1 and 2 did not save the weekend.
    pub weekend: Option<Vec<Day>>,
    /// These hold the flags of the same names, where they were given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub columns: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub date_order: Option<DateOrder>,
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
    /// Whether the rows were trips, the points are zones, and `--at-points` gave them.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub trips: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub zones: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub ranks: bool,
    /// The latitude and longitude of each zone of `--zones`, even if it is no point.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub zone_centres: BTreeMap<String, (f64, f64)>,
    pub pickup_place: PickupPlace,
    pub days: BTreeSet<Date>,
    /// The SHA-256 of each file as it was written.
    pub files: BTreeMap<String, String>,
    #[serde(default, skip_serializing_if = "Ids::is_empty")]
    pub(super) ids: Ids,
}

impl Manifest {
    /// `radius_m`, `streets` and `zones` are set once the sites are chosen, and `files` on writing.
    pub(super) fn new(
        records: &Records,
        reading: &ReadOptions,
        options: &MineOptions,
        week: &Week,
    ) -> Self {
        let overview = records.overview();
        let timezone = reading
            .clock
            .0
            .iana_name()
            .filter(|_| reading.zone_is_given);
        let trip_columns = reading.trips.columns.as_ref().map(ToString::to_string);
        let centre = |zone: &Place| (zone.id.clone(), (zone.position.lat(), zone.position.lon()));
        Self {
            radius_m: DEFAULT_RADIUS_M,
            wait_s: options.wait_s,
            hours: options.hours.map(|hours| hours.to_string()),
            timezone: timezone.map(str::to_owned),
            weekend: Some(options.weekend.clone()),
            date_order: reading.date_order,
            utc: reading.is_utc,
            occupied_key: reading.occupied_key.clone(),
            columns: trip_columns.or(reading.columns.as_ref().map(ToString::to_string)),
            occupied_values: reading.occupied_values.clone(),
            vacant_values: reading.vacant_values.clone(),
            gcj02: reading.is_gcj02,
            streets: false,
            trips: records.are_trips(),
            zones: false,
            ranks: !options.ranks.is_empty(),
            zone_centres: reading.trips.zones.iter().map(centre).collect(),
            pickup_place: records.detect_pickup_place(),
            days: overview.days(|time| week.is_mined[overview.clock.hour_of_week(time)]),
            files: BTreeMap::new(),
            ids: Ids::default(),
        }
    }

    /// Returns `None` if the folder was not mined.
    pub fn read(folder: &Path) -> Result<Option<Self>, Problems> {
        let path = folder.join(FILE_NAME);
        let bytes = match fs::read(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            bytes => bytes.map_err(|error| Problem::unreadable(&path, error))?,
        };
        let damaged = |cause: String| {
            let remedy = "restore it, or mine again with --force";
            Problem::in_file(&path, format!("this file is damaged: {cause}; {remedy}"))
        };
        let json = text::decode(&path.to_string_lossy(), &bytes)?;
        let manifest = serde_json::from_str::<Self>(&json);
        let manifest = manifest.map_err(|error| damaged(error.to_string()))?;
        manifest.validate().map_err(damaged)?;
        Ok(Some(manifest))
    }

    /// Checks the values that their JSON types leave open.
    fn validate(&self) -> Result<(), String> {
        let check = |key, value: &Option<String>, is_valid: fn(&str) -> bool| match value {
            Some(value) if !is_valid(value) => Err(format!("{key} cannot be {}", quoted(value))),
            _ => Ok(()),
        };
        check("hours", &self.hours, |hours| hours.parse::<Hours>().is_ok())?;
        check("timezone", &self.timezone, |zone| {
            TimeZone::get(zone).is_ok()
        })?;
        check("columns", &self.columns, |list| {
            list.parse::<Columns>().is_ok() || list.parse::<TripColumns>().is_ok()
        })?;
        if !RADII_M.contains(&self.radius_m) {
            return Err(format!("radius_m cannot be {}", self.radius_m));
        }
        for (id, &(lat, lon)) in &self.zone_centres {
            let centre = Position::from_lat_lon(lat, lon);
            centre.map_err(|error| format!("in zone {}, {error}", quoted(id)))?;
        }
        Ok(())
    }

    /// Makes `reading` read other days as the mined ones were read, unless it says otherwise.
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
        reading.date_order = reading.date_order.or(self.date_order);
        reading.is_utc |= self.utc;
        if reading.occupied_key.is_none() {
            reading.occupied_key.clone_from(&self.occupied_key);
        }
    }
}
