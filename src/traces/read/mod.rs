//! Reads GPS logs of any usual shape into fixes grouped by cab.

mod blocks;
mod columns;
mod files;
mod layout;
mod rows;
mod status;
mod store;
mod time;

use std::collections::BTreeSet;
use std::fmt::Display;
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use indicatif::ProgressBar;
use rayon::prelude::*;

use self::blocks::{Block, Blocks, Skipped};
pub use self::columns::Columns;
use self::columns::Role;
use self::files::TraceFile;
pub use self::rows::RowCounts;
use self::rows::{Names, Parsed};
pub use self::store::Store;
pub use self::time::DateOrder;
use super::clock::Clock;
use crate::input::Problem;

/// More different values than this mean that the column holds something else.
const MOST_CABS: usize = 1_000_000;
const MOST_STATUSES: usize = 10_000;
/// A few damaged dates do not outvote the rest.
const DECISIVE_MAJORITY: u64 = 100;
const MOST_SKIPPED_NAMED: usize = 5;

pub struct ReadOptions {
    pub paths: Vec<PathBuf>,
    pub columns: Option<Columns>,
    pub date_order: Option<DateOrder>,
    pub occupied_values: Vec<String>,
    pub vacant_values: Vec<String>,
    /// UTC stands in where the operator gave no zone.
    pub clock: Clock,
    pub zone_is_given: bool,
    /// Seconds since 1970.
    pub span: Range<i64>,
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
    #[error("{0}; add --date-order dmy or --date-order mdy")]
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

struct Gathered {
    store: Store,
    cabs: Names,
    statuses: Names,
    status_rows: Vec<u64>,
    counts: RowCounts,
    layouts: BTreeSet<String>,
    flags_vacancy: bool,
    skipped: Vec<Skipped>,
}

impl Gathered {
    fn from_files(
        files: &[TraceFile],
        options: &ReadOptions,
        order: Option<DateOrder>,
        progress: &ProgressBar,
    ) -> Result<Self, ReadError> {
        super::begin(
            progress,
            "reading",
            files.iter().map(|file| file.bytes).sum(),
        );
        let shared = Mutex::new(Self {
            store: Store::new(store::MOST_IN_MEMORY),
            cabs: Names::default(),
            statuses: Names::default(),
            status_rows: Vec::new(),
            counts: RowCounts::default(),
            layouts: BTreeSet::new(),
            flags_vacancy: false,
            skipped: Vec::new(),
        });
        let mut blocks = Blocks::new(files, options.columns.as_ref(), progress);
        blocks.by_ref().par_bridge().try_for_each(|block| {
            let block = block?;
            let parsed = rows::parse(&block, options, order);
            shared
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .add(&block, parsed)
        })?;
        let mut gathered = shared.into_inner().unwrap_or_else(PoisonError::into_inner);
        gathered.store.finish().map_err(ReadError::Spill)?;
        gathered.skipped = blocks.skipped;
        Ok(gathered)
    }

    fn add(&mut self, block: &Block, mut parsed: Parsed) -> Result<(), ReadError> {
        self.counts.add(parsed.counts);
        self.layouts.insert(block.layout.columns.to_string());
        self.flags_vacancy |= block.layout.flags_vacancy;
        let mut statuses = vec![0; parsed.statuses.0.len()];
        for (text, local) in parsed.statuses.0 {
            statuses[local] = self.statuses.number(&status::normal(&text));
        }
        self.status_rows.resize(self.statuses.0.len(), 0);
        for (name, local) in parsed.cabs.0 {
            let cab = match block.layout.columns.find(Role::Cab) {
                Some(_) => self.cabs.number(&name),
                None => self.cabs.number(&format!("{:?}", block.path)),
            };
            for fix in &mut parsed.fixes[local] {
                let status = statuses[fix.status as usize];
                self.status_rows[status] += 1;
                fix.status = status as u32;
            }
            self.store
                .add(cab, &parsed.fixes[local])
                .map_err(ReadError::Spill)?;
        }
        let limits = [
            ("cab", &self.cabs, MOST_CABS),
            ("status", &self.statuses, MOST_STATUSES),
        ];
        match limits
            .into_iter()
            .find(|(_, names, most)| names.0.len() > *most)
        {
            Some((column, _, most)) => Err(ReadError::TooManyValues(column, most)),
            None => Ok(()),
        }
    }

    fn check_rows(&self, files: &[TraceFile], columns: &str) -> Result<(), ReadError> {
        let RowCounts {
            rows,
            unreadable,
            outside_dates,
            at_zero,
            undated,
            ..
        } = self.counts;
        let skipped_bytes: u64 = self.skipped.iter().map(|file| file.bytes).sum();
        let all_bytes: u64 = files.iter().map(|file| file.bytes).sum();
        if let Some(largest) = self.skipped.iter().max_by_key(|file| file.bytes)
            && (rows == 0 || skipped_bytes * 2 > all_bytes)
        {
            return Err(ReadError::File(largest.why.clone()));
        }
        match self.counts.first_unreadable.clone() {
            Some(first) if unreadable * 2 > rows => Err(ReadError::Unreadable {
                unreadable,
                rows,
                columns: columns.to_owned(),
                first,
            }),
            _ if rows == 0 => Err(ReadError::Empty),
            _ if undated * 2 > rows && outside_dates > 0 => Err(ReadError::Undated),
            _ if self.store.cabs() == 0 => Err(ReadError::NothingLeft {
                outside_dates,
                at_zero,
            }),
            _ => Ok(()),
        }
    }

    fn into_traces(self, files: &[TraceFile], options: &ReadOptions) -> Result<Traces, ReadError> {
        let columns = self
            .layouts
            .iter()
            .map(String::as_str)
            .collect::<Vec<_>>()
            .join(" and ");
        self.check_rows(files, &columns)?;
        let mut values = vec![("", 0); self.status_rows.len()];
        for (text, &status) in &self.statuses.0 {
            values[status] = (text, self.status_rows[status]);
        }
        let meanings = status::meanings(
            &values,
            &options.occupied_values,
            &options.vacant_values,
            self.flags_vacancy,
        )?;

        let named = self.skipped.iter().take(MOST_SKIPPED_NAMED);
        let mut warnings: Vec<_> = named.map(|file| format!("skipped {}", file.why)).collect();
        if self.skipped.len() > MOST_SKIPPED_NAMED {
            warnings.push(format!(
                "skipped {} more files",
                self.skipped.len() - MOST_SKIPPED_NAMED
            ));
        }
        warnings.extend(
            self.counts
                .first_unreadable
                .iter()
                .map(|first| format!("the first unreadable row is {first}")),
        );
        let meaning = |wanted| {
            let values = values
                .iter()
                .zip(&meanings)
                .filter(|(_, meaning)| **meaning == wanted);
            status::describe(&values.map(|(value, _)| *value).collect::<Vec<_>>())
        };
        if meanings.contains(&None) {
            let [unknown, occupied, vacant] = [None, Some(true), Some(false)].map(meaning);
            warnings.push(format!(
                "unknown status values: {unknown}. Occupied is {occupied} and vacant is {vacant}; \
                 --occupied-value and --vacant-value change that"
            ));
        }
        let files = files.len() - self.skipped.len();
        Ok(Traces {
            store: self.store,
            meanings,
            counts: self.counts,
            files,
            columns,
            warnings,
        })
    }
}
