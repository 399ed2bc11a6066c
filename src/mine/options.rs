//! What mining is given, what it reports, and why it fails.

use std::path::PathBuf;

use super::folder::FolderError;
use super::periods::{Day, Split};
use crate::formats::Problem;
use crate::formats::points::Place;
use crate::records::RecordsError;
use crate::records::track::clock::Hours;

const DEFAULT_CIRCLES: usize = 200;
const DEFAULT_BLOCKS: usize = 500;

pub struct MineOptions {
    pub out: PathBuf,
    pub force: bool,
    /// The map whose blocks are to be the points.
    pub streets: Option<PathBuf>,
    /// The places at which to measure. If there are none, the best are found.
    pub ranks: Vec<Place>,
    pub count: Option<usize>,
    /// Without a radius, one is chosen to suit the records.
    pub radius_m: Option<f64>,
    pub wait_s: u32,
    pub hours: Option<Hours>,
    pub split: Option<Split>,
    pub weekend: Vec<Day>,
}

impl MineOptions {
    /// Returns the number of points to find.
    pub(super) fn count(&self) -> usize {
        self.count.unwrap_or(match self.streets {
            Some(_) => DEFAULT_BLOCKS,
            None => DEFAULT_CIRCLES,
        })
    }
}

#[derive(Debug, thiserror::Error)]
pub enum MineError {
    #[error(transparent)]
    Records(#[from] RecordsError),
    #[error(transparent)]
    Folder(#[from] FolderError),
    #[error(
        "--periods bands needs dates, as does weekly, and the traces hold times of day alone; use --periods hourly"
    )]
    Undated,
    #[error(
        "the service picks a period by the fleet's local time, so --periods needs its zone, \
         such as --timezone America/Los_Angeles"
    )]
    NoTimeZone,
    #[error("of the {0} pick-ups in the hours mined, {1}")]
    NoPoints(usize, String),
    #[error(
        "--at-points needs the exact places of pick-ups, and these trips give only zones; leave it out for a point in each zone"
    )]
    RanksInZones,
    #[error(transparent)]
    Map(#[from] Problem),
    /// Holds the share that matched, and the likely cause.
    #[error("{0}")]
    PoorMatch(String),
    /// Holds an error and the warnings before it, which often name the cause.
    #[error("{0}")]
    AfterWarnings(Box<MineError>, Vec<String>),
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
