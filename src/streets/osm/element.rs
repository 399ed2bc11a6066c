//! What the formats hand to the passes over a file.

use super::error::MapError;
use crate::streets::profile::Tags;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    Node,
    Way,
    Relation,
}

/// Each kind of element has ids of its own. Keys are in the order of a sorted file.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key {
    pub kind: Kind,
    pub id: i64,
}

/// Of two copies of an element, the one with the greater revision is the newer.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Revision {
    pub version: u32,
    /// An editor keeps the version that it downloaded, and marks what it has changed.
    pub is_edited: bool,
    pub is_deleted: bool,
}

/// A member of a relation that is a node or a way.
pub struct Member {
    pub role: String,
    pub id: i64,
    pub is_way: bool,
}

/// The elements whose content a pass needs.
#[derive(PartialEq, Eq)]
pub enum Content {
    Nodes,
    WaysAndRelations,
    Nothing,
}

/// Collects something from a file, or from one of its blocks.
pub trait Pass: Send + Sized {
    const NEEDS: Content;

    /// Sees each element before its content. A deleted element has no content.
    fn note(&mut self, _: Key, _: Revision) {}
    fn add_node(&mut self, _id: i64, _: Revision, _lat: f64, _lon: f64, _: Tags) {}
    fn add_way(&mut self, _id: i64, _: Revision, _nodes: impl Iterator<Item = i64>, _: Tags) {}
    fn add_relation(&mut self, _id: i64, _: Revision, _: impl Iterator<Item = Member>, _: Tags) {}

    /// Returns the size of what was added since the last call.
    fn take_bytes(&mut self) -> u64 {
        0
    }

    fn merge(self, other: Self) -> Self;
}

pub trait Format {
    /// Reads the file once. `reserve` is told of the memory that the pass takes.
    fn scan<P: Pass>(
        &mut self,
        new_pass: impl Fn() -> P + Sync + Send,
        reserve: impl Fn(u64) -> Result<(), MapError> + Sync,
    ) -> Result<P, MapError>;

    /// Returns the error that a server wrote into the file in place of the rest of the data.
    fn server_error(&self) -> Option<String> {
        None
    }
}
