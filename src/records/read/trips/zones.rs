//! Finds the zone that a cell names.

use rustc_hash::FxHashMap;

use super::cells;
use crate::formats::points::Place;

pub struct Zones<'a> {
    by_id: FxHashMap<&'a str, &'a Place>,
    /// The keys are ids and names in their [`loose`] form. One that zones share leads to `None`.
    by_spelling: FxHashMap<String, Option<&'a Place>>,
}

impl<'a> Zones<'a> {
    pub fn new(zones: &'a [Place]) -> Self {
        let mut by_spelling = FxHashMap::default();
        for zone in zones {
            for spelling in zone.name.iter().chain([&zone.id]) {
                let known = by_spelling.entry(loose(spelling)).or_insert(Some(zone));
                known.take_if(|known| known.position != zone.position);
            }
        }
        let by_id = zones.iter().map(|zone| (cells::zone_id(&zone.id), zone));
        Self {
            by_id: by_id.collect(),
            by_spelling,
        }
    }

    pub fn find(&self, id: &str) -> Option<&'a Place> {
        let exact = self.by_id.get(id).copied();
        exact.or_else(|| *self.by_spelling.get(&loose(id))?)
    }
}

/// Makes `001` and `1` one spelling, and `OLD_TOWN` and `Old Town` another.
fn loose(text: &str) -> String {
    let text = cells::zone_id(text).trim_start_matches('0');
    let letters = text.chars().filter(|c| !matches!(c, ' ' | '_'));
    letters.flat_map(char::to_lowercase).collect()
}
