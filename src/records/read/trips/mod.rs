//! Reads files that have a row for each trip, by the same blocks and store as GPS logs.
//!
//! `rows` parses a block into each trip's `record`, with the `cells` that only trips have and
//! the `zones` that they name. `gather` joins the results.

mod cells;
mod gather;
mod record;
mod rows;
mod zones;

use indicatif::ProgressBar;

use super::blocks::Blocks;
use super::error::ReadError;
use super::files;
use super::options::ReadOptions;
use super::rows::Pass;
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
    let mut pass = Pass {
        order: options.date_order,
        ..Pass::default()
    };
    let mut records = TripRecords::from_files(&files, options, &pass, progress)?;
    let can_read_again = files.iter().all(|file| file.path.is_file());
    let has_only_reversals = records.reversals > 0 && records.reversals == records.store.count();
    if (records.counts.are_all_void() || has_only_reversals) && can_read_again {
        drop(records);
        pass.keeps_void = true;
        records = TripRecords::from_files(&files, options, &pass, progress)?;
    }
    if let Some(order) = validation::other_date_order(&records.counts, can_read_again)? {
        drop(records);
        pass.order = Some(order);
        records = TripRecords::from_files(&files, options, &pass, progress)?;
    }
    records
        .warnings
        .extend(pass.keeps_void.then(|| validation::ALL_VOID.to_owned()));
    Ok(records)
}
