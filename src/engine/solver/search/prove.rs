//! Best-first search. It always follows the branch with the lowest floor, so that floor is a
//! proven lower bound whenever it stops, and the proof once it reaches the best route's cost.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::expand::Frontier;
use super::state::{MOST_BYTES, Search};
use super::tree::{Branch, Tree};

impl Frontier for BinaryHeap<Reverse<Branch>> {
    fn cutoff(&self) -> f64 {
        f64::INFINITY
    }

    fn add(&mut self, branch: Branch) {
        self.push(Reverse(branch));
    }
}

impl Search<'_> {
    /// Raises `floor` until the best route is proven or `steps` reaches `until`.
    pub(super) fn prove(&mut self, until: u64) {
        let mut open = BinaryHeap::new();
        self.tree.reset(&self.task);
        self.expand(Tree::ROOT, &mut open);
        while let Some(Reverse(branch)) = open.pop().filter(|next| next.0.floor() < self.to_beat())
        {
            self.floor = self.floor.max(branch.floor());
            if self.steps >= until
                || self.tree.bytes() + open.len() * size_of::<Branch>() > MOST_BYTES
            {
                return;
            }
            self.follow(branch, &mut open);
        }
        self.floor = self.best.cost;
    }
}
