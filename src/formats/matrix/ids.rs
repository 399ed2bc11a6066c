//! Finds a point by its id, or failing that by an id that differs only in case.

use std::collections::HashMap;

use crate::formats::Point;

pub struct Ids<'a> {
    exact: HashMap<&'a str, usize>,
    caseless: HashMap<String, Option<usize>>,
}

impl<'a> Ids<'a> {
    pub fn new(points: &'a [Point]) -> Self {
        let mut caseless = HashMap::new();
        for (index, point) in points.iter().enumerate() {
            let entry = caseless.entry(point.id.to_lowercase());
            entry
                .and_modify(|shared| *shared = None)
                .or_insert(Some(index));
        }
        let exact = points
            .iter()
            .map(|point| point.id.as_str())
            .zip(0..)
            .collect();
        Self { exact, caseless }
    }

    pub fn find(&self, id: &str) -> Option<usize> {
        self.exact
            .get(id)
            .copied()
            .or_else(|| *self.caseless.get(&id.to_lowercase())?)
    }
}
