//! Finds a good route quickly, by following only the most promising few of each length.

use std::collections::BinaryHeap;

use super::expand::Frontier;
use super::state::{MOST_BYTES, Search};
use super::tree::{Branch, Tree};

/// The steps past its budget in which the beam may still finish one route.
const OVERTIME: u64 = 50_000;

/// The best branches offered, up to a number.
struct Beam {
    branches: BinaryHeap<Branch>,
    room: usize,
    cutoff: f64,
}

impl Frontier for Beam {
    fn cutoff(&self) -> f64 {
        self.cutoff
    }

    fn add(&mut self, branch: Branch) {
        self.branches.push(branch);
        if self.branches.len() > self.room {
            self.cutoff = self.branches.pop().map_or(self.cutoff, Branch::floor);
        }
    }
}

impl Search<'_> {
    /// Once `steps` reaches `until`, only the best route of each length goes on.
    pub(super) fn beam(&mut self, width: usize, until: u64) {
        // Without a cap, near-copies of one route fill the beam.
        let most_alike = 2 + width / 64;
        // Spare room, since some of the branches will turn out to be dominated or too alike.
        let empty = || Beam {
            branches: BinaryHeap::new(),
            room: 2 * width,
            cutoff: f64::INFINITY,
        };
        let mut beam = empty();
        self.tree.reset(&self.task);
        self.expand(Tree::ROOT, &mut beam);
        while !beam.branches.is_empty()
            && self.steps < until + OVERTIME
            && self.tree.bytes() < MOST_BYTES
        {
            let mut followed = 0;
            let mut ending_at = vec![0; self.task.network.size()];
            for branch in std::mem::replace(&mut beam, empty())
                .branches
                .into_sorted_vec()
            {
                if followed == width
                    || branch.floor() >= self.to_beat()
                    || (followed > 0 && self.steps >= until)
                {
                    break;
                }
                let peers = &mut ending_at[branch.point()];
                if *peers < most_alike && self.follow(branch, &mut beam) {
                    *peers += 1;
                    followed += 1;
                }
            }
        }
    }
}
