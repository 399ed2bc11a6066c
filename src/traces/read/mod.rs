//! Reads GPS logs of any usual shape into fixes grouped by cab.
//!
//! The `files` are cut into `blocks` of `lines`, one for each row whatever its `quotes` hold, and
//! `detect` works out each file's layout from its first block.
//! `rows` parses the blocks on every core, and `gather` joins the results in the `store`.
//! `times` places each time in its zone, `rollover` mends dates that are 1,024 weeks off, and `doubts`
//! words what the operator should check.

mod blocks;
mod detect;
mod doubts;
mod error;
mod files;
mod gather;
mod lines;
mod options;
mod quotes;
mod rollover;
mod rows;
mod store;
mod times;

use indicatif::ProgressBar;

pub use detect::columns::Columns;
pub use detect::time::DateOrder;
pub use error::ReadError;
use gather::Gathered;
pub use gather::Traces;
pub use options::ReadOptions;
use rows::Dates;
pub use rows::RowCounts;

/// A few damaged dates do not outvote the rest.
const DECISIVE_MAJORITY: u64 = 100;

pub fn read(options: &ReadOptions, progress: &ProgressBar) -> Result<Traces, ReadError> {
    let files = files::list(&options.paths)?;
    let can_read_again = files.iter().all(|file| file.path.is_file());
    let mut dates = Dates {
        order: options.date_order,
        ..Dates::default()
    };
    let mut gathered = Gathered::from_files(&files, options, &dates, progress)?;
    if let Some(ambiguous) = gathered.counts.first_ambiguous.take() {
        let RowCounts {
            day_first,
            month_first,
            ..
        } = gathered.counts;
        if month_first > day_first * DECISIVE_MAJORITY && can_read_again {
            drop(gathered);
            dates.order = Some(DateOrder::Mdy);
            gathered = Gathered::from_files(&files, options, &dates, progress)?;
        } else if day_first <= month_first * DECISIVE_MAJORITY {
            return Err(ReadError::DateOrder(ambiguous));
        }
    }
    let now_s = jiff::Timestamp::now().as_second();
    dates.rollover = gathered.counts.times.weeks.rollover(now_s);
    if dates.rollover.rows > 0 && can_read_again {
        drop(gathered);
        gathered = Gathered::from_files(&files, options, &dates, progress)?;
    }
    let mut traces = gathered.into_traces(&files, options)?;
    let doubts = doubts::about_times(&traces, options, dates.rollover.rows, can_read_again);
    traces.warnings.extend(doubts);
    Ok(traces)
}
