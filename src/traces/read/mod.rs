//! Reads GPS logs of any usual shape into fixes grouped by cab.
//!
//! The `files` are cut into `blocks` of lines, and `detect` works out each file's layout from its first
//! block. `rows` parses the blocks on every core, and `gather` joins the results in the `store`.

mod blocks;
mod detect;
mod error;
mod files;
mod gather;
mod gzip;
mod lines;
mod options;
mod rows;
mod store;

use indicatif::ProgressBar;

pub use detect::columns::Columns;
pub use detect::time::DateOrder;
pub use error::ReadError;
use gather::Gathered;
pub use gather::Traces;
pub use options::ReadOptions;
pub use rows::RowCounts;

/// A few damaged dates do not outvote the rest.
const DECISIVE_MAJORITY: u64 = 100;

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
