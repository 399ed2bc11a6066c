//! Reads JSON one level at a time, so that values stay slices of the file until they are needed.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::value::RawValue;

pub type Object<'a> = BTreeMap<String, &'a RawValue>;

/// Returns `None` if the value is not a `T`.
pub fn read<'a, T: Deserialize<'a>>(raw: &'a RawValue) -> Option<T> {
    serde_json::from_str(raw.get()).ok()
}
