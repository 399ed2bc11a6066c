//! The partial routes of a search, and the rule that drops the dominated ones.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::dominance::{Dominance, Labels};
use super::node::Node;
use crate::engine::model::cost::Segment;
use crate::engine::model::task::Task;

const NONE: u32 = u32::MAX;

/// A node's extension by one stop, not yet in the tree. It packs the lower bound, the parent and
/// the point into one integer, so that branches sort quickly by lower bound.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Branch(u128);

impl Branch {
    /// Among equal bounds the newest parent comes first, so that ties lead to a finished route.
    pub fn new(lower_bound: f64, parent: u32, point: usize) -> Self {
        Self(u128::from(lower_bound.to_bits()) << 64 | u128::from(!parent) << 16 | point as u128)
    }

    /// A lower bound on the cost of every route that begins so.
    pub fn lower_bound(self) -> f64 {
        f64::from_bits((self.0 >> 64) as u64)
    }

    fn parent(self) -> u32 {
        !((self.0 >> 16) as u32)
    }

    pub fn point(self) -> usize {
        usize::from(self.0 as u16)
    }
}

#[derive(Default)]
pub struct Tree {
    nodes: Vec<Node>,
    /// For each node, `words` words with a bit for each point visited or excluded.
    sets: Vec<u64>,
    words: usize,
    /// For each hash of visited set and last stop, the newest node that has it.
    latest: FxHashMap<u32, u32>,
    labels: Labels,
}

#[inline]
pub fn contains(set: &[u64], point: usize) -> bool {
    set[point / 64] >> (point % 64) & 1 != 0
}

#[inline]
pub fn insert(set: &mut [u64], point: usize) {
    set[point / 64] |= 1 << (point % 64);
}

impl Tree {
    pub const ROOT: u32 = 0;

    /// Empties the tree of all but the cab.
    pub fn reset(&mut self, task: &Task) {
        self.words = task.network.size().div_ceil(64);
        self.latest.clear();
        self.labels.reset();
        self.nodes.clear();
        self.nodes.push(Node {
            segment: Segment::EMPTY,
            point: None,
            stops: 0,
            parent: NONE,
            same_hash: NONE,
        });
        self.sets.clear();
        self.sets.resize(self.words, 0);
        for point in task.exclude {
            insert(&mut self.sets, point.get());
        }
    }

    pub fn bytes(&self) -> usize {
        self.nodes.len() * (size_of::<Node>() + 8 * self.words + 16)
    }

    pub fn node(&self, id: u32) -> Node {
        self.nodes[id as usize]
    }

    pub fn set(&self, id: u32) -> &[u64] {
        &self.sets[id as usize * self.words..][..self.words]
    }

    pub fn stops(&self, id: u32) -> Vec<usize> {
        let parent = |node: &&Node| self.nodes.get(node.parent as usize);
        let backward = std::iter::successors(self.nodes.get(id as usize), parent);
        let points = backward.filter_map(|node| node.point);
        let mut stops: Vec<usize> = points.map(usize::from).collect();
        stops.reverse();
        stops
    }

    /// Adds a branch and returns its id, unless another node does as well on every completion that
    /// costs less than `to_beat`. Each comparison is charged to `steps`.
    ///
    /// `out_of_reach(length, point)` says that the route can never get to a point again. Such
    /// points leave its set, so that routes which differ only in them can be compared.
    pub fn grow(
        &mut self,
        task: &Task,
        branch: Branch,
        to_beat: f64,
        dominance: Option<Dominance>,
        out_of_reach: Option<impl Fn(f64, usize) -> bool>,
        steps: &mut u64,
    ) -> Option<u32> {
        let parent = self.node(branch.parent());
        let point = branch.point();
        let leg = task.leg(parent.point.map(usize::from), point);
        let segment = parent.segment.then(leg, task.stop(point));
        let id = self.nodes.len() as u32;
        let start = self.sets.len();
        let inherited = branch.parent() as usize * self.words;
        self.sets
            .extend_from_within(inherited..inherited + self.words);
        let (earlier_sets, set) = self.sets.split_at_mut(start);
        if let Some(out_of_reach) = out_of_reach {
            *steps += u64::from(parent.stops) / 4;
            remove(set, |other| out_of_reach(segment.length, other));
        }
        insert(set, point);

        let hash = FxBuildHasher.hash_one((&*set, point)) as u32;
        let latest = self.latest.entry(hash).or_insert(NONE);
        let new = Node {
            segment,
            point: Some(point as u16),
            stops: parent.stops + 1,
            parent: branch.parent(),
            same_hash: *latest,
        };
        let costs = [branch.lower_bound(), to_beat];
        let mut other = new.same_hash;
        while let Some(node) = self.nodes.get(other as usize) {
            *steps += 1;
            if node.dominates(&new, task, costs)
                && earlier_sets[other as usize * self.words..][..self.words] == *set
            {
                self.sets.truncate(start);
                return None;
            }
            other = node.same_hash;
        }
        let sets = (&*earlier_sets, &*set);
        if dominance.is_some_and(|rule| !self.labels.admit(task, rule, &new, sets, costs, steps)) {
            self.sets.truncate(start);
            return None;
        }
        *latest = id;
        self.nodes.push(new);
        Some(id)
    }
}

fn remove(set: &mut [u64], unwanted: impl Fn(usize) -> bool) {
    for (place, word) in set.iter_mut().enumerate() {
        let mut unseen = *word;
        while unseen != 0 {
            let bit = unseen.trailing_zeros() as usize;
            unseen &= unseen - 1;
            *word &= !(u64::from(unwanted(place * 64 + bit)) << bit);
        }
    }
}
