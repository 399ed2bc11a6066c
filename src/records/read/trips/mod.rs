//! Reads files that have a row for each trip, by the same blocks and store as GPS logs.
//!
//! `rows` parses a block into each trip's `record`, with the `cells` that only trips have, and
//! `gather` joins the results.

mod cells;
mod gather;
mod record;
mod rows;

use indicatif::ProgressBar;

use super::blocks::Blocks;
use super::error::ReadError;
use super::files;
use super::options::ReadOptions;
use super::{recognise, validation};
pub use gather::TripRecords;
pub use record::{Hiring, Trip};

/// A folder's notes and lists may come before its first file of rows.
const MAX_FILES_TRIED: usize = 20;

/// Returns whether the input holds trips. The first file that can be recognised decides. Pipes
/// have no say, since one cannot be looked into and then read.
pub fn are_given(options: &ReadOptions) -> Result<bool, ReadError> {
    if options.columns.is_some() || options.trips.columns.is_some() {
        return Ok(options.trips.columns.is_some());
    }
    let mut files = files::list(&options.paths)?;
    files.retain(|file| file.path.is_file());
    files.truncate(MAX_FILES_TRIED);
    let progress = ProgressBar::hidden();
    let first = Blocks::new(&files, options, &progress, recognise::kind).next();
    let first = first.transpose()?.map(|block| *block.layout);
    Ok(first.unwrap_or(options.trips.fallback_columns.is_some()))
}

pub fn read(options: &ReadOptions, progress: &ProgressBar) -> Result<TripRecords, ReadError> {
    let files = files::list(&options.paths)?;
    let mut records = TripRecords::from_files(&files, options, options.date_order, progress)?;
    let can_read_again = files.iter().all(|file| file.path.is_file());
    if let Some(order) = validation::other_date_order(&records.counts, can_read_again)? {
        drop(records);
        records = TripRecords::from_files(&files, options, Some(order), progress)?;
    }
    Ok(records)
}
