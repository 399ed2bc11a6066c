//! How one file is laid out, or why that cannot be told.

use super::columns::Columns;

#[derive(Debug, Clone)]
pub struct Layout {
    pub separator: u8,
    pub columns: Columns,
    /// The length of the titles and the header.
    pub preamble_lines: usize,
    /// The header says that the flag is set while the cab is empty.
    pub flags_vacancy: bool,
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
        caveat: &'static str,
    },
}
