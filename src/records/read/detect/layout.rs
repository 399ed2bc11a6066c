//! How one file is laid out, or why that cannot be told.

use super::columns::{Columns, Role};
use super::sample::Sample;
use super::split_time;
use super::value_format::ValueFormat;
use super::void::{RowKind, VoidColumns};

#[derive(Debug, Clone)]
pub struct Layout {
    pub separator: u8,
    pub columns: Columns,
    /// The number of lines that the titles and the header take.
    pub preamble_lines: usize,
    /// The header says that the flag is set while the cab is empty.
    pub flags_vacancy: bool,
    pub format: ValueFormat,
    /// The column that says AM or PM.
    pub half_column: Option<usize>,
    pub void: VoidColumns,
}

impl Layout {
    pub(super) fn new(sample: &Sample, mut columns: Columns, preamble_lines: usize) -> Self {
        sample.mark_utc(&mut columns, preamble_lines);
        let is_free = |column| columns.0.get(column).is_none_or(Option::is_none);
        Self {
            half_column: split_time::half_column(sample, preamble_lines, columns.find(Role::Time)),
            void: VoidColumns::detect(sample, preamble_lines, RowKind::Fix, is_free),
            separator: sample.separator,
            format: ValueFormat::detect(sample, &columns, preamble_lines),
            columns,
            preamble_lines,
            flags_vacancy: false,
        }
    }
}

#[derive(Debug, thiserror::Error)]
pub enum LayoutError {
    #[error(
        "no header names time, lat, lon and occupied, and no columns look like them; if it holds \
         traces, give --columns, which names each column in order as one of those, cab, or _ to skip it"
    )]
    NotTraces,
    #[error(
        "{reason}. Name the columns in order; from the first rows, probably --columns {guess}{caveat}"
    )]
    Unsure {
        reason: String,
        guess: String,
        caveat: String,
    },
}
