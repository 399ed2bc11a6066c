//! Lists of ranks or zones, which have no probabilities.

use std::collections::HashSet;

use super::record::{Field, Place, Record, Value};
use crate::formats::problems::Problems;

/// Numbers the records if none has an id, and validates them. It does not look for duplicate ids.
pub fn read<'r, 'a>(
    records: &'r mut Vec<Record<'a>>,
    problems: &mut Problems,
) -> Vec<(&'r Record<'a>, Place)> {
    if records
        .iter()
        .all(|record| record.text(Field::Id).is_none())
    {
        for (number, record) in (1..).zip(records.iter_mut()) {
            let id = Value::new(Field::Id, number, record.line, 1);
            record.values.insert(0, id);
        }
    }
    // A zone with islands may be listed once for each.
    let mut seen = HashSet::new();
    records.retain(|record| {
        let id = record.text(Field::Id).filter(|_| record.is_shape);
        id.is_none_or(|id| seen.insert(id.to_owned()))
    });
    let places = records.iter();
    places
        .filter_map(|record| Some((record, record.place(problems)?)))
        .collect()
}
