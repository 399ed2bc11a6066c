//! What mining is given, what it reports, and why it fails.

use std::path::PathBuf;

use super::folder::FolderError;
use super::periods::{Day, Split};
use crate::traces::matched::MapFileError;
use crate::traces::trace_set::TraceSetError;
use crate::traces::track::clock::Hours;

pub struct MineOptions {
    pub out: PathBuf,
    pub force: bool,
    /// The map whose blocks are to be the points.
    pub streets: Option<PathBuf>,
    pub count: usize,
    /// `None` to suit it to the traces.
    pub radius_m: Option<f64>,
    pub wait_s: u32,
    pub hours: Option<Hours>,
    pub split: Option<Split>,
    pub weekend: Vec<Day>,
}

#[derive(Debug, thiserror::Error)]
pub enum MineError {
    #[error(transparent)]
    TraceSet(#[from] TraceSetError),
    #[error(transparent)]
    Folder(#[from] FolderError),
    #[error(
        "--periods bands needs dates, and the traces hold times of day alone; use --periods hourly"
    )]
    Undated,
    #[error(
        "the service picks a period by the fleet's local time, so --periods needs its zone, \
         such as --timezone America/Los_Angeles"
    )]
    NoZone,
    #[error("of the {0} pick-ups in the hours mined, {1}")]
    NoPoints(usize, String),
    #[error(transparent)]
    Map(#[from] MapFileError),
    /// Holds the share that matched, and the likely cause.
    #[error("{0}")]
    PoorMatch(String),
    #[error("cannot draw the backdrop: {0}")]
    Backdrop(#[from] png::EncodingError),
    #[error("cannot write the config: {0}")]
    Config(#[from] toml::ser::Error),
}

/// What to tell the operator.
pub struct Summary {
    pub lines: Vec<String>,
    pub warnings: Vec<String>,
}
