//! Finds a point by its id, or failing that by an id that differs only in case.

use std::collections::HashMap;

use crate::formats::Point;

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
        exact.or_else(|| *self.caseless.get(&id.to_lowercase())?)
    }
}
