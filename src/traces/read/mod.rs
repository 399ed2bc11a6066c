//! Reads GPS logs of any usual shape into fixes grouped by cab.

mod blocks;
mod columns;
mod files;
mod gather;
mod layout;
mod rows;
mod sample;
mod status;
mod store;
mod time;

use std::fmt::Display;
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use indicatif::ProgressBar;

pub use self::columns::Columns;
use self::gather::Gathered;
pub use self::rows::RowCounts;
pub use self::store::Store;
pub use self::time::DateOrder;
use super::clock::Clock;
use crate::input::Problem;

/// A few damaged dates do not outvote the rest.
const DECISIVE_MAJORITY: u64 = 100;

pub struct ReadOptions {
    pub paths: Vec<PathBuf>,
    pub columns: Option<Columns>,
    /// For files that do not show their columns themselves.
    pub fallback_columns: Option<Columns>,
    pub date_order: Option<DateOrder>,
    pub occupied_values: Vec<String>,
    pub vacant_values: Vec<String>,
    /// UTC stands in where the operator gave no zone.
    pub clock: Clock,
    pub zone_is_given: bool,
    /// The hour of the day matters.
    pub needs_local_time: bool,
    /// Seconds since 1970.
    pub span: Range<i64>,
}

impl ReadOptions {
    /// Then only the traces themselves can tell the hour of the day.
    pub fn lacks_zone(&self) -> bool {
        self.needs_local_time && !self.zone_is_given
    }
}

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
        "no fix is left: {outside_dates} rows lie outside --from and --until, and {at_zero} at 0, 0"
    )]
    NothingLeft { outside_dates: u64, at_zero: u64 },
    #[error(
        "the {0} column holds over {1} different values, so it is something else; name the columns with --columns"
    )]
    TooManyValues(&'static str, usize),
    #[error(transparent)]
    Status(#[from] status::StatusError),
    #[error(
        "cannot keep the fixes in a temporary file: {0}; set TMPDIR to a folder with 16 bytes of room for each row"
    )]
    Spill(io::Error),
}

impl ReadError {
    fn file(path: &Path, cause: impl Display) -> Self {
        Self::File(problem(path, cause))
    }
}

fn problem(path: &Path, cause: impl Display) -> Problem {
    Problem::new(
        &path.to_string_lossy().replace(char::is_control, "?"),
        cause,
    )
}

/// Every readable fix.
pub struct Traces {
    pub store: Store,
    /// For each status: occupied, vacant, or `None` for unknown.
    pub meanings: Vec<Option<bool>>,
    pub counts: RowCounts,
    pub files: usize,
    /// How the files were understood, as `--columns` would say it.
    pub columns: String,
    pub warnings: Vec<String>,
}

impl Traces {
    pub fn has_dates(&self) -> bool {
        self.counts.undated * 2 < self.counts.rows - self.counts.unreadable
    }
}

pub fn read(options: &ReadOptions, progress: &ProgressBar) -> Result<Traces, ReadError> {
    let files = files::list(&options.paths)?;
    let mut gathered = Gathered::from_files(&files, options, options.date_order, progress)?;
    if let Some(ambiguous) = gathered.counts.first_ambiguous.take() {
        let RowCounts {
            day_first,
            month_first,
            ..
        } = gathered.counts;
        let can_read_again = files.iter().all(|file| file.path.is_file());
        if month_first > day_first * DECISIVE_MAJORITY && can_read_again {
            drop(gathered);
            gathered = Gathered::from_files(&files, options, Some(DateOrder::Mdy), progress)?;
        } else if day_first <= month_first * DECISIVE_MAJORITY {
            return Err(ReadError::DateOrder(ambiguous));
        }
    }
    gathered.into_traces(&files, options)
}
