//! Why traces cannot be read.

use std::fmt::Display;
use std::io;
use std::path::Path;

use super::detect::status;
use crate::formats::Problem;

#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    #[error("{0}")]
    File(Problem),
    #[error("the traces hold no rows")]
    Empty,
    #[error(
        "{unreadable} of {rows} rows are unreadable as --columns {columns}. The first: {first}"
    )]
    Unreadable {
        unreadable: u64,
        rows: u64,
        columns: String,
        first: Problem,
    },
    #[error("{0}; add --date-order dmy or --date-order mdy (ymd if the year comes first)")]
    DateOrder(Problem),
    #[error("--from and --until need dates, and the traces hold times of day alone")]
    Undated,
    #[error(
        "no fix is left: {outside_dates} rows lie outside --from and --until, {at_zero} lie at 0, 0, \
         and {void} are marked invalid"
    )]
    NothingLeft {
        outside_dates: u64,
        at_zero: u64,
        void: u64,
    },
    #[error(
        "no row lies between --from and --until, but some lie 1,024 weeks earlier, as when a GPS \
         receiver's week number rolls over; give those earlier dates, which fall on the same weekdays"
    )]
    RolledOver,
    #[error(
        "the {0} column holds over {1} different values, so it is something else; name the columns with --columns"
    )]
    TooManyValues(&'static str, usize),
    #[error(
        "the {0} column holds over {1} MB of different values, so it is something else; name the columns with --columns"
    )]
    TooMuchText(&'static str, usize),
    #[error(transparent)]
    Status(#[from] status::StatusError),
    #[error(
        "cannot keep the fixes in a temporary file: {0}; set TMPDIR to a folder with 16 bytes free for each row"
    )]
    Spill(io::Error),
}

impl ReadError {
    pub fn file(path: &Path, cause: impl Display) -> Self {
        Self::File(Problem::in_file(path, cause))
    }
}
