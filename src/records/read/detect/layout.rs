//! How one file is laid out, or why that cannot be told.

use super::columns::Columns;
use super::sample::Sample;
use super::spelling::Spelling;

#[derive(Debug, Clone)]
pub struct Layout {
    pub separator: u8,
    pub columns: Columns,
    /// The length of the titles and the header.
    pub preamble_lines: usize,
    /// The header says that the flag is set while the cab is empty.
    pub flags_vacancy: bool,
    pub spelling: Spelling,
}

impl Sample<'_> {
    pub fn layout(&self, mut columns: Columns, preamble_lines: usize) -> Layout {
        self.mark_utc(&mut columns, preamble_lines);
        Layout {
            separator: self.separator,
            columns,
            preamble_lines,
            flags_vacancy: false,
            spelling: Default::default(),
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
        "{doubt}. Name the columns in order; from the first rows, probably --columns {guess}{caveat}"
    )]
    Unsure {
        doubt: String,
        guess: Columns,
        caveat: String,
    },
}
