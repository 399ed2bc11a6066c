//! Drops what a newer version has deleted, moved out of the region or made into something else.
//!
//! The other passes keep nothing of such a version, so finding it takes a further pass. Only a file
//! in which an element may come twice needs that.

use std::ops::RangeInclusive;

use rustc_hash::FxHashSet;

use super::element::{Content, Key, Kind, Pass, Revision};
use super::extract::Extract;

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

/// Finds the elements of an extract that the file also has in a newer version.
pub struct VersionPass<'a> {
    extract: &'a Extract,
    pub outdated: FxHashSet<Key>,
}

impl<'a> VersionPass<'a> {
    pub fn new(extract: &'a Extract) -> Self {
        let outdated = FxHashSet::default();
        Self { extract, outdated }
    }
}

impl Pass for VersionPass<'_> {
    const NEEDS: Content = Content::Nothing;

    fn note(&mut self, key: Key, revision: Revision) {
        if (self.extract.revision(key)).is_some_and(|kept| kept < revision) {
            self.outdated.insert(key);
        }
    }

    fn merge(mut self, other: Self) -> Self {
        self.outdated.extend(other.outdated);
        self
    }
}

impl Extract {
    fn revision(&self, Key { kind, id }: Key) -> Option<Revision> {
        fn find<T>(sorted: &[T], id: i64, id_of: fn(&T) -> i64) -> Option<&T> {
            sorted.get(sorted.binary_search_by_key(&id, id_of).ok()?)
        }
        Some(match kind {
            Kind::Node => find(&self.nodes, id, |node| node.id)?.revision,
            Kind::Way => find(&self.ways, id, |way| way.id)?.revision,
            Kind::Relation => find(&self.restrictions, id, |relation| relation.id)?.revision,
        })
    }

    /// An outdated node keeps its index, but no way leads through it any more.
    pub(super) fn remove(&mut self, outdated: &FxHashSet<Key>) {
        let is_current = |kind, id| !outdated.contains(&Key { kind, id });
        self.restrictions
            .retain(|relation| is_current(Kind::Relation, relation.id));
        self.ways.retain_mut(|way| {
            for node in &mut way.nodes {
                node.take_if(|index| !is_current(Kind::Node, self.nodes[*index as usize].id));
            }
            way.nodes.dedup();
            is_current(Kind::Way, way.id) && way.nodes.iter().flatten().count() >= 2
        });
    }
}
