//! Validates the input as a whole, whether its rows are fixes or trips.

use super::blocks::Skipped;
use super::detect::time::DateOrder;
use super::error::ReadError;
use super::files::TraceFile;
use super::rows::{Names, RowCounts};
use crate::formats::Problem;

/// More different values than this mean that the column holds something else.
pub const MAX_CABS: usize = 1_000_000;
/// The distinct values of one column may take this much memory together.
const MAX_NAME_MB: usize = 128;
const MAX_FILES_NAMED: usize = 5;
/// A date order needs this many rows for each row against it, so damaged dates do not decide.
const DECISIVE_MAJORITY: u64 = 100;

pub const ALL_VOID: &str =
    "every row is marked as invalid, cancelled or refunded, so those marks were ignored";

pub fn check_names(column: &'static str, names: &Names, max: usize) -> Result<(), ReadError> {
    if names.numbers.len() > max {
        return Err(ReadError::TooManyValues(column, max));
    }
    if names.bytes > MAX_NAME_MB * 1_000_000 {
        return Err(ReadError::TooMuchText(column, MAX_NAME_MB));
    }
    Ok(())
}

/// Returns the order in which to read the dates again, if they were read the wrong way round.
pub fn other_date_order(
    counts: &RowCounts,
    can_read_again: bool,
) -> Result<Option<DateOrder>, ReadError> {
    match &counts.first_ambiguous {
        Some(_) if counts.month_first > counts.day_first * DECISIVE_MAJORITY && can_read_again => {
            Ok(Some(DateOrder::Mdy))
        }
        Some(first) if counts.day_first <= counts.month_first * DECISIVE_MAJORITY => {
            Err(ReadError::DateOrder(first.clone()))
        }
        _ => Ok(None),
    }
}

pub fn check_rows(
    counts: &RowCounts,
    files: &[TraceFile],
    skipped: &[Skipped],
    columns: &str,
) -> Result<(), ReadError> {
    let rows = counts.rows;
    let unreadable = counts.unreadable;
    let skipped_bytes: u64 = skipped.iter().map(|file| file.bytes).sum();
    let all_bytes: u64 = files.iter().map(|file| file.bytes).sum();
    if let Some(largest) = skipped.iter().max_by_key(|file| file.bytes)
        && (rows == 0 || skipped_bytes * 2 > all_bytes)
    {
        return Err(ReadError::File(largest.why.clone()));
    }
    match counts.first_unreadable.clone() {
        Some(first) if unreadable * 2 > rows => Err(ReadError::Unreadable {
            unreadable,
            rows,
            columns: columns.to_owned(),
            first,
        }),
        _ if rows == 0 => Err(ReadError::Empty),
        _ if counts.undated * 2 > rows && counts.outside_dates > 0 => Err(ReadError::Undated),
        _ => Ok(()),
    }
}

pub fn warnings(counts: &RowCounts, skipped: &[Skipped], file_warnings: &[Problem]) -> Vec<String> {
    let named = skipped.iter().take(MAX_FILES_NAMED);
    let mut warnings: Vec<_> = named.map(|file| format!("skipped {}", file.why)).collect();
    if skipped.len() > MAX_FILES_NAMED {
        let more = skipped.len() - MAX_FILES_NAMED;
        warnings.push(format!("skipped {more} more files"));
    }
    let shown = file_warnings.iter().take(MAX_FILES_NAMED);
    warnings.extend(shown.map(Problem::to_string));
    let unreadable = counts.first_unreadable.iter();
    warnings.extend(unreadable.map(|first| format!("the first unreadable row is {first}")));
    let unknown = counts.first_unknown_zone.iter();
    warnings.extend(unknown.map(|first| format!("the first unknown zone is in {first}")));
    if counts.times.seem_12_hour() {
        warnings.push(
            "every hour lies between 1 and 12, as on a 12-hour clock without AM and PM. If so, \
             afternoons were read as mornings and the chances are wrong; export 24-hour times, or \
             add a column of AM and PM"
                .to_owned(),
        );
    }
    warnings
}
