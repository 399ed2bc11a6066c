//! Why records cannot be used.

use super::read::ReadError;

pub const COARSE_FIXES: &str = "the times are only dates, whole hours or quarters of an hour, so \
     they do not show in which order a cab passed its fixes";

#[derive(Debug, thiserror::Error)]
pub enum RecordsError {
    #[error(transparent)]
    Read(#[from] ReadError),
    #[error(
        "{jumps} of {rows} rows are impossible jumps, as if many cabs or many days were read as \
         one. The columns were read as {columns}; name the cab and date columns with --columns"
    )]
    CabsMixedUp {
        jumps: u64,
        rows: u64,
        columns: String,
    },
    #[error(
        "no cab ever goes from vacant to occupied between two fixes; check --columns and --occupied-value\n{0}"
    )]
    NoPickups(String),
    #[error(
        "the traces give epoch or UTC times, not local ones, so hours of the day need the fleet's zone, \
         such as --timezone America/Los_Angeles"
    )]
    NoTimeZone,
    #[error("{COARSE_FIXES}; export the times with their minutes and seconds")]
    CoarseTimes,
    #[error("no trip is left\n{0}")]
    NoTrips(String),
    #[error(
        "--zones is for trip records, and these are GPS logs; to measure at given places, use --at-points"
    )]
    ZonesForTraces,
}
