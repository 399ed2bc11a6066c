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

/// A best-first search that can be taken up again.
#[derive(Default)]
pub struct Proof {
    tree: Tree,
    open: BinaryHeap<Reverse<Branch>>,
}

impl Search<'_> {
    /// Raises `floor` until the best route is proven or `steps` reaches `until`.
    pub(super) fn prove(&mut self, proof: &mut Proof, until: u64) {
        let open = &mut proof.open;
        if open.is_empty() {
            self.tree.reset(&self.task);
            self.expand(Tree::ROOT, open);
        } else {
            std::mem::swap(&mut self.tree, &mut proof.tree);
        }
        while let Some(&Reverse(branch)) =
            open.peek().filter(|next| next.0.floor() < self.to_beat())
        {
            self.floor = self.floor.max(branch.floor());
            if self.steps >= until
                || self.tree.bytes() + open.len() * size_of::<Branch>() > MOST_BYTES
            {
                std::mem::swap(&mut self.tree, &mut proof.tree);
                return;
            }
            open.pop();
            self.follow(branch, open);
        }
        self.floor = self.best.cost;
    }
}
