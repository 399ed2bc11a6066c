//! Reads GPS logs of any usual shape into fixes grouped by cab.
//!
//! The `files` are cut into `blocks` of `lines`, one for each row whatever its `quotes` hold, and
//! `detect` works out each file's layout from its first block and its folders' `partition`.
//! `rows` parses the blocks on every core, and `gather` joins the results in the `store`.
//! `times` places each time in its zone, `rollover` mends dates that are 1,024 weeks off, and
//! `time_warnings` says what the operator should check. `recognise` tells `trips` from fixes, and
//! the `validation` of the input as a whole serves both.

mod blocks;
mod detect;
mod error;
mod files;
mod gather;
mod lines;
mod options;
mod partition;
mod quotes;
mod recognise;
mod rollover;
mod rows;
mod store;
mod time_warnings;
mod times;
pub mod trips;
mod validation;

use indicatif::ProgressBar;

pub use detect::columns::Columns;
pub use detect::time::DateOrder;
pub use detect::trips::TripColumns;
pub use error::ReadError;
use gather::Gathered;
pub use gather::Traces;
pub use options::{ReadOptions, TripOptions};
use rows::Pass;
pub use rows::RowCounts;

pub fn read(options: &ReadOptions, progress: &ProgressBar) -> Result<Traces, ReadError> {
    let files = files::list(&options.paths)?;
    let can_read_again = files.iter().all(|file| file.path.is_file());
    let mut pass = Pass {
        order: options.date_order,
        ..Pass::default()
    };
    let mut gathered = Gathered::from_files(&files, options, &pass, progress)?;
    if gathered.counts.are_all_void() && can_read_again {
        pass.keeps_void = true;
        gathered = Gathered::from_files(&files, options, &pass, progress)?;
    }
    if let Some(order) = validation::other_date_order(&gathered.counts, can_read_again)? {
        drop(gathered);
        pass.order = Some(order);
        gathered = Gathered::from_files(&files, options, &pass, progress)?;
    }
    let now_s = jiff::Timestamp::now().as_second();
    pass.rollover = gathered.counts.times.weeks.rollover(now_s);
    if pass.rollover.rows > 0 && can_read_again {
        drop(gathered);
        gathered = Gathered::from_files(&files, options, &pass, progress)?;
    }
    let mut traces = gathered.into_traces(&files, options)?;
    let warnings = time_warnings::about_times(&traces, options, pass.rollover.rows, can_read_again);
    traces.warnings.extend(warnings);
    traces
        .warnings
        .extend(pass.keeps_void.then(|| validation::ALL_VOID.to_owned()));
    Ok(traces)
}
