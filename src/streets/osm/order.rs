//! The order of the elements in a map file.

use std::ops::RangeInclusive;

use super::element::{Key, Kind, Revision};

/// Tells whether a file may hold several versions of an element, without remembering every id.
#[derive(Default)]
pub struct Order {
    /// Each block has one range of keys.
    ranges: Vec<RangeInclusive<Key>>,
    is_unsorted: bool,
    has_revisions: bool,
}

impl Order {
    pub fn note(&mut self, key: Key, revision: Revision) {
        self.has_revisions |= revision != Revision::default();
        match self.ranges.last_mut() {
            Some(range) if *range.end() < key => *range = *range.start()..=key,
            Some(_) => self.is_unsorted = true,
            None => self.ranges.push(key..=key),
        }
    }

    pub fn merge(&mut self, mut other: Self) {
        self.ranges.append(&mut other.ranges);
        self.is_unsorted |= other.is_unsorted;
        self.has_revisions |= other.has_revisions;
    }

    pub fn may_hold_history(&mut self) -> bool {
        self.ranges.sort_by_key(|range| *range.start());
        let mut pairs = self.ranges.array_windows();
        self.has_revisions && (self.is_unsorted || pairs.any(|[a, b]| a.end() >= b.start()))
    }

    pub fn has_ways(&self) -> bool {
        let reaches_ways = |range: &RangeInclusive<Key>| range.end().kind >= Kind::Way;
        self.ranges.iter().any(reaches_ways)
    }
}
