//! The partial routes of a search, and the rule that drops the dominated ones.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::dominance::{Dominance, Rivals};
use super::node::Node;
use crate::engine::model::cost::Run;
use crate::engine::model::task::Task;

const NONE: u32 = u32::MAX;

/// A node one stop longer, not yet in the tree. The order is the order of promise.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Branch(u128);

impl Branch {
    /// Of equal floors the latest comes first, so that ties lead to a finished route.
    pub fn new(floor: f64, parent: u32, point: usize) -> Self {
        Self(u128::from(floor.to_bits()) << 64 | u128::from(!parent) << 16 | point as u128)
    }

    /// A floor under the cost of every route that begins so.
    pub fn floor(self) -> f64 {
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
    latest: FxHashMap<u32, u32>,
    rivals: Rivals,
}

#[inline]
pub fn holds(set: &[u64], point: usize) -> bool {
    set[point / 64] >> (point % 64) & 1 != 0
}

impl Tree {
    pub const ROOT: u32 = 0;

    /// Empties the tree of all but the cab.
    pub fn reset(&mut self, task: &Task) {
        self.words = task.network.size().div_ceil(64);
        self.latest.clear();
        self.rivals.reset();
        self.nodes.clear();
        self.nodes.push(Node {
            run: Run::EMPTY,
            point: None,
            stops: 0,
            parent: NONE,
            rival: NONE,
        });
        self.sets.clear();
        self.sets.resize(self.words, 0);
        for point in task.exclude {
            self.sets[point.get() / 64] |= 1 << (point.get() % 64);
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
        let backward = std::iter::successors(Some(self.node(id)), |node| {
            self.nodes.get(node.parent as usize).copied()
        });
        let mut stops: Vec<usize> = backward
            .filter_map(|node| node.point.map(usize::from))
            .collect();
        stops.reverse();
        stops
    }

    /// Adds a branch, unless a node with the same last stop and set does as well on every way of
    /// going on that costs less than `to_beat`. Counts a step for each node that it is held against.
    ///
    /// `out_of_reach(length, point)` says that the route can never get to a point again. Such
    /// points leave its set, so routes that differ only in what they left behind are compared.
    pub fn grow(
        &mut self,
        task: &Task,
        branch: Branch,
        to_beat: f64,
        dominance: Option<Dominance>,
        out_of_reach: Option<impl Fn(f64, usize) -> bool>,
        steps: &mut u64,
    ) -> Option<u32> {
        let (parent, point) = (self.node(branch.parent()), branch.point());
        let run = parent.run.then(
            task.leg(parent.point.map(usize::from), point),
            task.stop(point),
        );
        let (id, start) = (self.nodes.len() as u32, self.sets.len());
        let inherited = branch.parent() as usize * self.words;
        self.sets
            .extend_from_within(inherited..inherited + self.words);
        let (earlier_sets, set) = self.sets.split_at_mut(start);
        if let Some(out_of_reach) = out_of_reach {
            *steps += u64::from(parent.stops) / 4;
            remove(set, |other| out_of_reach(run.length, other));
        }
        set[point / 64] |= 1 << (point % 64);

        let latest = self
            .latest
            .entry(FxBuildHasher.hash_one((&*set, point)) as u32)
            .or_insert(NONE);
        let new = Node {
            run,
            point: Some(point as u16),
            stops: parent.stops + 1,
            parent: branch.parent(),
            rival: *latest,
        };
        let mut rival = new.rival;
        while let Some(node) = self.nodes.get(rival as usize) {
            *steps += 1;
            if node.dominates(&new, task, [branch.floor(), to_beat])
                && earlier_sets[rival as usize * self.words..][..self.words] == *set
            {
                self.sets.truncate(start);
                return None;
            }
            rival = node.rival;
        }
        let costs = [branch.floor(), to_beat];
        let sets = (&*earlier_sets, &*set);
        if dominance.is_some_and(|it| !self.rivals.admit(task, it, &new, sets, costs, steps)) {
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
