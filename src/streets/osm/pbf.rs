//! The PBF format. Its blocks are decoded on every core.

use std::collections::HashSet;
use std::io::{self, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, PoisonError};

use osmpbf::{
    Blob, BlobDecode, BlobError, BlobReader, ErrorKind, Info, PrimitiveBlock, RelMember,
    RelMemberType,
};
use rayon::prelude::*;

use super::element::{Content, Format, Key, Kind, Member, Pass, Revision};
use super::error::MapError;
use crate::streets::profile::Tags;

const KNOWN_FEATURES: [&str; 4] = [
    "OsmSchema-V0.6",
    "DenseNodes",
    "HistoricalInformation",
    "LocationsOnWays",
];

pub struct Pbf<F> {
    open: F,
    /// Most blocks hold only nodes, so the first pass notes which ones the second must unpack.
    blocks_with_ways: HashSet<usize>,
}

impl<F> Pbf<F> {
    pub fn new(open: F) -> Self {
        Self {
            open,
            blocks_with_ways: HashSet::new(),
        }
    }
}

impl<R: Read + Send, F: Fn() -> io::Result<R>> Format for Pbf<F> {
    fn scan<P: Pass>(
        &mut self,
        new_pass: impl Fn() -> P + Sync + Send,
        reserve: impl Fn(u64) -> Result<(), MapError> + Sync,
    ) -> Result<P, MapError> {
        let with_ways = Mutex::new(HashSet::new());
        let read_blob = |number, blob: Blob| {
            let mut pass = new_pass();
            if let Some(block) = decode(&blob)? {
                read_block(&block, &mut pass);
                reserve(pass.take_bytes())?;
                let mut groups = block.groups();
                if groups.any(|group| group.ways().len() + group.relations().len() > 0) {
                    let mut numbers = with_ways.lock().unwrap_or_else(PoisonError::into_inner);
                    numbers.insert(number);
                }
            }
            Ok(pass)
        };
        let known = &self.blocks_with_ways;
        let pass = BlobReader::new((self.open)()?.chain(EndOfFile))
            .enumerate()
            .filter(|(number, _)| P::NEEDS != Content::WaysAndRelations || known.contains(number))
            .par_bridge()
            .map(|(number, blob)| {
                let blob = blob.map_err(cause)?;
                // The decoder panics on values that the format does not allow.
                catch_unwind(AssertUnwindSafe(|| read_blob(number, blob)))
                    .unwrap_or_else(|_| Err(MapError::Damaged("a block is not valid".to_owned())))
            })
            .try_reduce(&new_pass, |ours, theirs| Ok(ours.merge(theirs)))?;
        self.blocks_with_ways = with_ways
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner);
        Ok(pass)
    }
}

/// The decoder accepts this error between blocks only. Without it, a block that is cut short may
/// pass for one in another compression.
struct EndOfFile;

impl Read for EndOfFile {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::ErrorKind::UnexpectedEof.into())
    }
}

fn cause(error: osmpbf::Error) -> MapError {
    match error.kind() {
        // The decoder sees no data in a block that is neither plain nor in zlib.
        ErrorKind::Blob(BlobError::Empty) => MapError::OtherCompression,
        _ => MapError::Damaged(error.to_string()),
    }
}

/// Returns `None` for a block that holds no elements.
fn decode(blob: &Blob) -> Result<Option<PrimitiveBlock>, MapError> {
    match blob.decode().map_err(cause)? {
        BlobDecode::OsmData(block) => Ok(Some(block)),
        BlobDecode::OsmHeader(header) => {
            let mut features = header.required_features().iter();
            match features.find(|feature| !KNOWN_FEATURES.contains(&feature.as_str())) {
                Some(feature) => Err(MapError::Unsupported(feature.clone())),
                None => Ok(None),
            }
        }
        // Other kinds of block are allowed, but no checksum covers the name of the kind.
        BlobDecode::Unknown(kind) if is_garbled(kind) => Err(MapError::Damaged(format!(
            "a block is of the unknown kind {kind:?}"
        ))),
        BlobDecode::Unknown(_) => Ok(None),
    }
}

fn is_garbled(kind: &str) -> bool {
    let is_near = |known| strsim::levenshtein(kind, known) <= 2;
    kind.contains(char::is_control) || is_near("OSMData") || is_near("OSMHeader")
}

fn read_block<P: Pass>(block: &PrimitiveBlock, pass: &mut P) {
    let mut tags = Vec::new();
    // This returns whether the pass needs the element's content.
    let note = |pass: &mut P, kind, id, revision: Revision, content| {
        pass.note(Key { kind, id }, revision);
        P::NEEDS == content && !revision.is_deleted
    };
    for group in block.groups() {
        for node in group.dense_nodes() {
            let info = node.info();
            let revision = info.map(|info| revision(info.version(), info.deleted()));
            let revision = revision.unwrap_or_default();
            if note(pass, Kind::Node, node.id(), revision, Content::Nodes) {
                tags.splice(.., node.tags());
                pass.add_node(node.id(), revision, node.lat(), node.lon(), Tags(&tags));
            }
        }
        for node in group.nodes() {
            let revision = revision_of(&node.info());
            if note(pass, Kind::Node, node.id(), revision, Content::Nodes) {
                tags.splice(.., node.tags());
                pass.add_node(node.id(), revision, node.lat(), node.lon(), Tags(&tags));
            }
        }
        for way in group.ways() {
            let revision = revision_of(&way.info());
            if note(
                pass,
                Kind::Way,
                way.id(),
                revision,
                Content::WaysAndRelations,
            ) {
                tags.splice(.., way.tags());
                pass.add_way(way.id(), revision, way.refs(), Tags(&tags));
            } else if P::NEEDS == Content::Nodes {
                for (place, id) in way.node_locations().zip(way.refs()) {
                    pass.add_node(id, Revision::default(), place.lat(), place.lon(), Tags(&[]));
                }
            }
        }
        for relation in group.relations() {
            let id = relation.id();
            let revision = revision_of(&relation.info());
            if note(
                pass,
                Kind::Relation,
                id,
                revision,
                Content::WaysAndRelations,
            ) {
                tags.splice(.., relation.tags());
                let members = relation.members().filter_map(member);
                pass.add_relation(id, revision, members, Tags(&tags));
            }
        }
    }
}

fn revision_of(info: &Info) -> Revision {
    revision(info.version().unwrap_or(0), info.deleted())
}

/// A version of -1 means that there is none.
fn revision(version: i32, is_deleted: bool) -> Revision {
    Revision {
        version: version.try_into().unwrap_or(0),
        is_edited: false,
        is_deleted,
    }
}

fn member(member: RelMember) -> Option<Member> {
    (member.member_type != RelMemberType::Relation).then_some(Member {
        role: member.role().ok()?.to_owned(),
        id: member.member_id,
        is_way: member.member_type == RelMemberType::Way,
    })
}
