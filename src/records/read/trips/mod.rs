//! Reads files that have a row for each trip, by the same blocks and store as GPS logs.
//!
//! `rows` parses a block into each trip's `record`, with the `cells` that only trips have, and
//! `gather` joins the results.

mod cells;
mod gather;
mod record;
mod rows;

use std::sync::{Mutex, PoisonError};

use indicatif::ProgressBar;
use rayon::prelude::*;

use super::blocks::Blocks;
use super::detect::time::DateOrder;
use super::error::ReadError;
use super::files::{self, TraceFile};
use super::options::ReadOptions;
use super::{recognise, validation};
use crate::records::progress::begin;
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
    let mut records = gather(&files, options, options.date_order, progress)?;
    let can_read_again = files.iter().all(|file| file.path.is_file());
    if let Some(order) = validation::other_date_order(&records.counts, can_read_again)? {
        drop(records);
        records = gather(&files, options, Some(order), progress)?;
    }
    Ok(records)
}

fn gather(
    files: &[TraceFile],
    options: &ReadOptions,
    order: Option<DateOrder>,
    progress: &ProgressBar,
) -> Result<TripRecords, ReadError> {
    let bytes = files.iter().map(|file| file.bytes).sum();
    begin(progress, "reading", bytes);
    let zones = options.trips.known_zones().iter();
    let zones = zones
        .map(|zone| (cells::zone_id(&zone.id), zone.position.into()))
        .collect();
    let shared = Mutex::new(TripRecords::default());
    let mut blocks = Blocks::new(files, options, progress, recognise::trips);
    blocks.by_ref().par_bridge().try_for_each(|block| {
        let block = block?;
        let parsed = rows::parse(&block, &zones, options, order);
        let mut records = shared.lock().unwrap_or_else(PoisonError::into_inner);
        records.add(&block, parsed)
    })?;
    let mut records = shared.into_inner().unwrap_or_else(PoisonError::into_inner);
    records.finish(files, &blocks.skipped, &blocks.warnings)?;
    Ok(records)
}
