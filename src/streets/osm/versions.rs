//! Drops what a newer version has deleted, moved out of the region or made into something else.
//!
//! The other passes keep nothing of such a version, so finding it takes a further pass. Only a file
//! in which an element may come twice needs that.

use rustc_hash::FxHashSet;

use super::element::{Content, Key, Kind, Pass, Revision};
use super::extract::Extract;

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
