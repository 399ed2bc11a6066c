//! Dijkstra's algorithm from one place, along the turns or against them.
//!
//! An edge's label is the cost of getting to its near end. Each thread keeps its arrays, and
//! resets only the labels that the last search touched, so a short search is cheap on any map.

use std::cell::RefCell;

use super::cost::{self, Cost, Costs, UNREACHED};
use super::queue::{BucketQueue, bucket_of};
use crate::streets::graph::{Adjacency, EdgeId, Turn};

/// This bit marks a parent that is the edge on which the search began.
const SOURCE: u32 = 1 << 31;

#[derive(Default)]
pub struct Search {
    labels: Vec<Cost>,
    parents: Vec<u32>,
    queue: BucketQueue,
}

#[derive(Clone, Copy)]
pub struct Rules<'a> {
    pub turns: &'a Adjacency<Turn>,
    pub costs: &'a Costs,
    /// Turns with this penalty or more are not taken.
    pub barred_penalty: u32,
    /// Labels are exact wherever the reported cost is at most this.
    pub limit: u32,
}

impl Search {
    /// Lends this thread's search to `work`, with an unreached label for each of `edges` edges.
    pub fn with<T>(edges: usize, work: impl FnOnce(&mut Self) -> T) -> T {
        thread_local!(static SEARCH: RefCell<Search> = RefCell::default());
        SEARCH.with_borrow_mut(|search| {
            for edge in search.queue.history() {
                search.labels[edge as usize] = UNREACHED;
            }
            search.queue.clear();
            search.labels.resize(edges, UNREACHED);
            search.parents.resize(edges, 0);
            work(search)
        })
    }

    /// Searches from the far ends of the `sources`, reached at those costs. Before each bucket,
    /// `is_done` is told that bucket; every cost in a lower one is final by then.
    pub fn run(
        &mut self,
        rules: Rules,
        sources: impl Iterator<Item = (EdgeId, Cost)>,
        mut is_done: impl FnMut(&Self, usize) -> bool,
    ) {
        // The horizon is the last bucket that holds a cost within the limit.
        let mut horizon = 0;
        for (edge, cost) in sources {
            self.relax(rules, edge, edge | SOURCE, cost, &mut horizon);
        }
        let mut current = usize::MAX;
        while let Some((bucket, edge)) = self.queue.pop() {
            if bucket != current && (bucket > horizon || is_done(self, bucket)) {
                return;
            }
            current = bucket;
            let label = self.labels[edge as usize];
            if bucket_of(label) == bucket {
                let cost = label + rules.costs.of(edge);
                self.relax(rules, edge, edge, cost, &mut horizon);
            }
        }
    }

    #[inline(always)]
    fn relax(&mut self, rules: Rules, edge: EdgeId, parent: u32, cost: Cost, horizon: &mut usize) {
        let is_within_limit = cost::reported(cost) <= rules.limit;
        for &turn in rules.turns.of(edge) {
            let next = turn.edge as usize;
            let label = cost + cost::of_turn(turn);
            if label < self.labels[next] && turn.penalty < rules.barred_penalty {
                self.labels[next] = label;
                self.parents[next] = parent;
                self.queue.push(bucket_of(label), turn.edge);
                if is_within_limit {
                    *horizon = bucket_of(label).max(*horizon);
                }
            }
        }
    }

    #[inline]
    pub fn label(&self, edge: EdgeId) -> Cost {
        self.labels[edge as usize]
    }

    /// Returns the edges before a reached edge, back to the one on which the search began.
    pub fn ancestors(&self, edge: EdgeId) -> impl Iterator<Item = EdgeId> {
        let parent = |&edge: &u32| (edge & SOURCE == 0).then(|| self.parents[edge as usize]);
        std::iter::successors(parent(&edge), parent).map(|edge| edge & !SOURCE)
    }
}
