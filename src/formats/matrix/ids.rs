//! Finds a point by its id, or failing that by an id that differs only in case.
//!
//! An id that was copied from a mined file may still have the apostrophe that `mine` put before it.

use std::collections::HashMap;

use crate::formats::Point;
use crate::formats::points::apostrophes::is_formula;

pub struct Ids<'a> {
    exact: HashMap<&'a str, usize>,
    /// The index is `None` where several ids have the same lower-case form.
    caseless: HashMap<String, Option<usize>>,
}

impl<'a> Ids<'a> {
    pub fn new(points: &'a [Point]) -> Self {
        let mut exact = HashMap::new();
        let mut caseless = HashMap::new();
        for (index, point) in points.iter().enumerate() {
            exact.insert(point.id.as_str(), index);
            caseless
                .entry(point.id.to_lowercase())
                .and_modify(|shared| *shared = None)
                .or_insert(Some(index));
        }
        Self { exact, caseless }
    }

    pub fn find(&self, id: &str) -> Option<usize> {
        let exact = self.exact.get(id).copied();
        let found = exact.or_else(|| *self.caseless.get(&id.to_lowercase())?);
        found.or_else(|| self.find(id.strip_prefix('\'').filter(|rest| is_formula(rest))?))
    }
}
