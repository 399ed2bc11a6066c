//! `mined.json`: how a folder was mined. `backtest` counts the same way, and `mine` knows by it
//! which files are its own.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use super::survey::PickupPlace;

pub const FILE_NAME: &str = "mined.json";

#[derive(Debug, Serialize, Deserialize)]
pub struct Manifest {
    pub radius_m: f64,
    pub wait_s: u32,
    pub hours: Option<String>,
    pub timezone: Option<String>,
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
}
