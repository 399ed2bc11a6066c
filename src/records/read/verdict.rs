//! Judges the input as a whole, whether its rows are fixes or trips.

use super::blocks::Skipped;
use super::detect::time::DateOrder;
use super::error::ReadError;
use super::files::TraceFile;
use super::rows::{Names, RowCounts};
use crate::formats::Problem;

/// More different values than this mean that the column holds something else.
pub const MOST_CABS: usize = 1_000_000;
/// For the different values of one column together.
const MOST_NAME_MB: usize = 128;
const MOST_SKIPPED_NAMED: usize = 5;
/// A few damaged dates do not outvote the rest.
const DECISIVE_MAJORITY: u64 = 100;

pub fn check_names(column: &'static str, names: &Names, most: usize) -> Result<(), ReadError> {
    if names.numbers.len() > most {
        return Err(ReadError::TooManyValues(column, most));
    }
    if names.bytes > MOST_NAME_MB * 1_000_000 {
        return Err(ReadError::TooMuchText(column, MOST_NAME_MB));
    }
    Ok(())
}

/// The order in which the dates must be read again, where they were read the wrong way round.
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
    let RowCounts {
        rows, unreadable, ..
    } = *counts;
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

pub fn warnings(counts: &RowCounts, skipped: &[Skipped], doubts: &[Problem]) -> Vec<String> {
    let named = skipped.iter().take(MOST_SKIPPED_NAMED);
    let mut warnings: Vec<_> = named.map(|file| format!("skipped {}", file.why)).collect();
    if skipped.len() > MOST_SKIPPED_NAMED {
        warnings.push(format!(
            "skipped {} more files",
            skipped.len() - MOST_SKIPPED_NAMED
        ));
    }
    warnings.extend(
        doubts
            .iter()
            .take(MOST_SKIPPED_NAMED)
            .map(Problem::to_string),
    );
    let unreadable = counts.first_unreadable.iter();
    warnings.extend(unreadable.map(|first| format!("the first unreadable row is {first}")));
    warnings
}
