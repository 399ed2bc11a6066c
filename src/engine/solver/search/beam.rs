//! Beam search finds a good route quickly, by extending only the best few at each depth.

use std::collections::BinaryHeap;

use super::expand::Frontier;
use super::state::{MAX_BYTES, Search};
use super::tree::{Branch, Tree};

/// The steps past its budget in which the beam may still finish one route.
const GRACE_STEPS: u64 = 50_000;

/// The best branches offered so far, up to `capacity`.
struct Beam {
    branches: BinaryHeap<Branch>,
    capacity: usize,
    cutoff: f64,
}

impl Frontier for Beam {
    fn cutoff(&self) -> f64 {
        self.cutoff
    }

    fn add(&mut self, branch: Branch) {
        self.branches.push(branch);
        if self.branches.len() > self.capacity {
            self.cutoff = self.branches.pop().map_or(self.cutoff, Branch::lower_bound);
        }
    }
}

impl Search<'_> {
    /// Once `steps` reaches `until`, only the best route of each length goes on.
    pub(super) fn beam(&mut self, width: usize, until: u64) {
        // Without a cap, near-copies of one route fill the beam.
        let max_per_point = 2 + width / 64;
        // The capacity is doubled, since some branches will turn out to be dominated or too alike.
        let empty = || Beam {
            branches: BinaryHeap::new(),
            capacity: 2 * width,
            cutoff: f64::INFINITY,
        };
        let mut beam = empty();
        self.tree.reset(&self.task);
        self.expand(Tree::ROOT, &mut beam);
        while !beam.branches.is_empty()
            && self.steps < until + GRACE_STEPS
            && self.tree.bytes() < MAX_BYTES
        {
            let mut followed = 0;
            let mut ending_at = vec![0; self.task.network.size()];
            let branches = std::mem::replace(&mut beam, empty()).branches;
            for branch in branches.into_sorted_vec() {
                if followed == width
                    || branch.lower_bound() >= self.to_beat()
                    || (followed > 0 && self.steps >= until)
                {
                    break;
                }
                let peers = &mut ending_at[branch.point()];
                if *peers < max_per_point && self.follow(branch, &mut beam) {
                    *peers += 1;
                    followed += 1;
                }
            }
        }
    }
}
