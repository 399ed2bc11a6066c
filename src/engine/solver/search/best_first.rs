//! Best-first search always follows the branch with the least lower bound. That bound therefore
//! holds for all routes whenever it stops, and proves the best route once it reaches its cost.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::expand::Frontier;
use super::state::{MAX_BYTES, Search};
use super::tree::{Branch, Tree};

impl Frontier for BinaryHeap<Reverse<Branch>> {
    fn cutoff(&self) -> f64 {
        f64::INFINITY
    }

    fn add(&mut self, branch: Branch) {
        self.push(Reverse(branch));
    }
}

/// The state of a best-first search, from which it can be resumed.
#[derive(Default)]
pub struct BestFirst {
    tree: Tree,
    open: BinaryHeap<Reverse<Branch>>,
}

impl Search<'_> {
    /// Raises the lower bound until the best route is proven or `steps` reaches `until`.
    pub(super) fn prove(&mut self, state: &mut BestFirst, until: u64) {
        let open = &mut state.open;
        if open.is_empty() {
            self.tree.reset(&self.task);
            self.expand(Tree::ROOT, open);
        } else {
            std::mem::swap(&mut self.tree, &mut state.tree);
        }
        while let Some(&Reverse(branch)) = open.peek()
            && branch.lower_bound() < self.to_beat()
        {
            self.lower_bound = self.lower_bound.max(branch.lower_bound());
            let bytes = self.tree.bytes() + open.len() * size_of::<Branch>();
            if self.steps >= until || bytes > MAX_BYTES {
                std::mem::swap(&mut self.tree, &mut state.tree);
                return;
            }
            open.pop();
            self.follow(branch, open);
        }
        self.lower_bound = self.best.cost;
    }
}
