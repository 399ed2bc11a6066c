//! Lists of ranks or zones, which have no probabilities.

use std::collections::HashSet;

use super::record::{Field, Place, Record, Value};
use crate::formats::problems::Problems;

/// Adds every fault to `problems`, apart from duplicate ids.
pub fn read<'r, 'a>(
    records: &'r mut Vec<Record<'a>>,
    problems: &mut Problems,
) -> Vec<(&'r Record<'a>, Place)> {
    if records.iter().all(|it| it.text(Field::Id).is_none()) {
        for (number, record) in (1..).zip(records.iter_mut()) {
            let id = Value {
                field: Field::Id,
                text: format!("{number}"),
                in_percent: false,
                line: record.line,
                column: 1,
            };
            record.values.insert(0, id);
        }
    }
    // A zone with islands may be listed once for each.
    let mut seen = HashSet::new();
    records.retain(|it| {
        let id = it.text(Field::Id).filter(|_| it.is_shape);
        id.is_none_or(|id| seen.insert(id.to_owned()))
    });
    let places = records.iter();
    places
        .filter_map(|record| Some((record, record.place(problems)?)))
        .collect()
}
