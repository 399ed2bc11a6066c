//! Why mining fails.

use super::folder::FolderError;
use crate::formats::Problem;
use crate::records::RecordsError;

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
