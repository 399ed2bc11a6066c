//! The apostrophes that keep a spreadsheet from running an id or a name as a formula.
//!
//! An id may begin with an apostrophe of its own, so a row names the cells that were given one, in
//! [`COLUMN`]. Every other cell is read as it stands.

use super::record::{Field, Record, Value};
use crate::formats::problems::quoted;
use crate::formats::table::Row;

pub const COLUMN: &str = "apostrophe_before";

/// Under these headers, release 2 of `mine` added apostrophes without saying where.
const UNMARKED_HEADERS: [&str; 2] = [
    "id,lat,lon,probability,wait_probability,capacity,pickups,passes,queue,heading,name",
    "id,lat,lon,probability,wait_probability,capacity,pickups,passes,queue,heading,turnover_s,name",
];

/// Spreadsheets in East Asian languages also take the full-width signs.
pub fn is_formula(text: &str) -> bool {
    let is_negative_number = text.starts_with('-') && text.parse().is_ok_and(f64::is_finite);
    let signs = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
    text.trim_start().starts_with(signs) && !is_negative_number
}

/// Removes the apostrophes that the record says were added. A spreadsheet may have done so already.
pub(super) fn remove_marked(record: &mut Record) {
    let marked = record.text(Field::ApostropheBefore).unwrap_or_default();
    let fields: Vec<_> = marked.split(' ').filter_map(Field::named).collect();
    for Value { field, text, .. } in &mut record.values {
        if fields.contains(field) && text.strip_prefix('\'').is_some_and(is_formula) {
            text.remove(0);
        }
    }
}

/// Removes the apostrophes that release 2 added, and returns a warning if that changes an id.
pub(super) fn remove_unmarked(header: &Row, records: &mut [Record]) -> Option<String> {
    if !UNMARKED_HEADERS.contains(&header.cells.join(",").as_str()) {
        return None;
    }
    let was_formula =
        |text: &str| text.starts_with(['=', '+', '-', '@']) && text.parse::<f64>().is_err();
    // A bare id shows that someone has mended the ids by hand.
    let mut ids = records.iter().filter_map(|record| record.text(Field::Id));
    let are_ids_mended = ids.any(was_formula);
    let mut warning = None;
    for Value { field, text, .. } in records.iter_mut().flat_map(|record| &mut record.values) {
        let is_id = *field == Field::Id && !are_ids_mended;
        if (is_id || *field == Field::Name) && text.strip_prefix('\'').is_some_and(was_formula) {
            text.remove(0);
            if is_id && warning.is_none() {
                warning = Some(format!(
                    "an earlier version of mine put an apostrophe before ids such as {}, and they \
                     are read without it; mine again, or add an empty column {COLUMN} to keep it",
                    quoted(text)
                ));
            }
        }
    }
    warning
}
