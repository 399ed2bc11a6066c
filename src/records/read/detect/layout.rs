//! How one file is laid out, or why that cannot be told.

use super::columns::Columns;
use super::sample::Sample;
use super::value_format::ValueFormat;

#[derive(Debug, Clone)]
pub struct Layout {
    pub separator: u8,
    pub columns: Columns,
    /// The number of lines that the titles and the header take.
    pub preamble_lines: usize,
    /// The header says that the flag is set while the cab is empty.
    pub flags_vacancy: bool,
    pub format: ValueFormat,
}

impl Layout {
    pub(super) fn new(sample: &Sample, mut columns: Columns, preamble_lines: usize) -> Self {
        sample.mark_utc(&mut columns, preamble_lines);
        Self {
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
         traces, name its columns in order, such as --columns cab,time,lat,lon,_,occupied"
    )]
    NotTraces,
    #[error(
        "{reason}. Name the columns in order; from the first rows, probably --columns {guess}{caveat}"
    )]
    Unsure {
        reason: String,
        guess: Columns,
        caveat: String,
    },
}
