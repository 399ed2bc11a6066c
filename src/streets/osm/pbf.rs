//! The PBF format. Its blocks are decoded on every core.

use std::collections::HashSet;
use std::io::{self, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering};

use osmpbf::{BlobDecode, BlobReader, PrimitiveBlock, RelMember, RelMemberType};
use rayon::prelude::*;

use super::error::MapError;
use super::extract::{Extract, Member, Node, NodePass, WayPass};
use super::region::Region;
use crate::memory::MemoryBudget;
use crate::streets::profile::Tags;

const KNOWN_FEATURES: [&str; 2] = ["OsmSchema-V0.6", "DenseNodes"];

pub fn read<R: Read + Send>(
    open: impl Fn() -> io::Result<R>,
    region: &Region,
    budget: MemoryBudget,
) -> Result<Extract, MapError> {
    let total = AtomicU64::new(0);
    let take = |bytes| budget.require(total.fetch_add(bytes, Ordering::Relaxed) + bytes);
    // Most blocks hold only nodes, so the first pass notes which ones the second must unpack.
    let read_nodes = |number, block: &PrimitiveBlock| {
        let pass = nodes_of(block, region);
        take(pass.bytes)?;
        let mut groups = block.groups();
        let has_ways = groups.any(|group| group.ways().len() + group.relations().len() > 0);
        Ok((pass, HashSet::from_iter(has_ways.then_some(number))))
    };
    let merge = |(ours, mut numbers): (NodePass, HashSet<usize>), (theirs, more_numbers)| {
        numbers.extend(more_numbers);
        (ours.merge(theirs), numbers)
    };
    let (pass, with_ways) = fold_blocks(open()?, |_| true, read_nodes, merge)?;
    let nodes = pass.finish(region)?;

    let read_ways = |_, block: &PrimitiveBlock| {
        let pass = ways_of(block, &nodes);
        take(pass.bytes)?;
        Ok(pass)
    };
    let has_ways = |number| with_ways.contains(&number);
    Ok(fold_blocks(open()?, has_ways, read_ways, WayPass::merge)?.finish(nodes))
}

fn fold_blocks<T: Default + Send>(
    file: impl Read + Send,
    is_wanted: impl Fn(usize) -> bool + Sync,
    read: impl Fn(usize, &PrimitiveBlock) -> Result<T, MapError> + Sync,
    merge: fn(T, T) -> T,
) -> Result<T, MapError> {
    let damaged = |error: osmpbf::Error| MapError::Damaged(error.to_string());
    let read_blob = |number, blob: osmpbf::Blob| match blob.decode().map_err(damaged)? {
        BlobDecode::OsmData(block) => read(number, &block),
        BlobDecode::OsmHeader(header) => {
            let mut features = header.required_features().iter();
            match features.find(|feature| !KNOWN_FEATURES.contains(&feature.as_str())) {
                Some(feature) => Err(MapError::Unsupported(feature.clone())),
                None => Ok(T::default()),
            }
        }
        // Other kinds of block are allowed, but no checksum covers the name of the kind.
        BlobDecode::Unknown(kind) if is_garbled(kind) => Err(MapError::Damaged(format!(
            "a block is of the unknown kind {kind:?}"
        ))),
        BlobDecode::Unknown(_) => Ok(T::default()),
    };
    let blobs = BlobReader::new(file).enumerate();
    blobs
        .filter(|(number, _)| is_wanted(*number))
        .par_bridge()
        .map(|(number, blob)| {
            let blob = blob.map_err(damaged)?;
            // The decoder panics on values that the format does not allow.
            catch_unwind(AssertUnwindSafe(|| read_blob(number, blob)))
                .unwrap_or_else(|_| Err(MapError::Damaged("a block is not valid".to_owned())))
        })
        .try_reduce(T::default, |ours, theirs| Ok(merge(ours, theirs)))
}

fn is_garbled(kind: &str) -> bool {
    let is_near = |known| strsim::levenshtein(kind, known) <= 2;
    kind.contains(char::is_control) || is_near("OSMData") || is_near("OSMHeader")
}

fn nodes_of(block: &PrimitiveBlock, region: &Region) -> NodePass {
    let mut pass = NodePass::default();
    let mut tags = Vec::new();
    for group in block.groups() {
        for node in group.dense_nodes() {
            tags.splice(.., node.tags());
            pass.add(region, node.id(), node.lat(), node.lon(), Tags(&tags));
        }
        for node in group.nodes() {
            tags.splice(.., node.tags());
            pass.add(region, node.id(), node.lat(), node.lon(), Tags(&tags));
        }
    }
    pass
}

fn ways_of(block: &PrimitiveBlock, nodes: &[Node]) -> WayPass {
    let mut pass = WayPass::default();
    let mut tags = Vec::new();
    for group in block.groups() {
        for way in group.ways() {
            tags.splice(.., way.tags());
            pass.add_way(nodes, way.id(), way.refs(), Tags(&tags));
        }
        for relation in group.relations() {
            tags.splice(.., relation.tags());
            pass.add_relation(nodes, relation.members().filter_map(member), Tags(&tags));
        }
    }
    pass
}

fn member(member: RelMember) -> Option<Member> {
    (member.member_type != RelMemberType::Relation).then_some(Member {
        role: member.role().ok()?.to_owned(),
        id: member.member_id,
        is_way: member.member_type == RelMemberType::Way,
    })
}
