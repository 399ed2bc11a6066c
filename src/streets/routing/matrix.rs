//! The many-to-many matrix of the legs between all points.
//!
//! Searches from neighbouring points sweep the map in nearly the same order. So they run together:
//! each search has one lane of an edge's labels, which lie side by side in vector registers. An
//! edge is scanned again whenever any of its labels has fallen.

use multiversion::multiversion;
use rayon::prelude::*;

use super::cost::{self, Cost, UNREACHED};
use super::dijkstra::Rules;
use super::queue::{BucketQueue, bucket_of};
use super::router::{Direction, Router};
use crate::streets::graph::{EdgeId, Topology};
use crate::streets::snap::Anchor;

const BATCH: usize = 16;
/// This marks an edge whose labels are left over from the batch before.
const UNSEEN: u32 = u32::MAX;
const NOT_QUEUED: u32 = UNSEEN - 1;
/// A search may run ahead of its own order by up to so many eighths of its cost, to keep in step
/// with the others. The further it does, the more of its work has to be done again.
const EIGHTHS_AHEAD: u64 = 3;
/// A sweep checks whether it may stop once in this many buckets.
const BUCKETS_BETWEEN_CHECKS: usize = 16;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Labels {
    lanes: [Cost; BATCH],
}

#[derive(Default)]
struct Batch {
    labels: Vec<Labels>,
    /// For each edge, the bucket in which it waits.
    queued: Vec<u32>,
    queue: BucketQueue,
}

pub fn matrix_bytes_per_thread(topology: &Topology) -> u64 {
    // Each edge is in the queue a few times.
    (topology.edges.len() * (size_of::<Labels>() + 64)) as u64
}

/// Returns one row for each point, in metres or seconds. A leg with no path is infinite.
pub fn matrix(router: Router, points: &[Anchor]) -> Vec<f64> {
    let topology = &router.graph.topology;
    let rules = router.rules(points, &[], Direction::Forward);
    let approaches = points.iter().map(|&to| router.costs.before(topology, to));
    let approaches: Vec<_> = approaches.collect();
    let mut cells = vec![0.0; points.len() * points.len()];
    let rows = cells.chunks_mut(points.len().max(1));
    let mut rows: Vec<_> = points.iter().copied().zip(rows).collect();
    rows.sort_by_key(|(from, _)| topology.edge(from.edge).segment);
    // Each thread gets one part of the rows, so that it allocates its labels only once.
    let part_size = rows.len().div_ceil(rayon::current_num_threads() * BATCH) * BATCH;
    rows.par_chunks_mut(part_size.max(1)).for_each(|part| {
        let mut batch = Batch::default();
        for rows in part.chunks_mut(BATCH) {
            batch.reset(topology.edges.len(), points);
            for (lane, (from, _)) in rows.iter().enumerate() {
                let mut costs = [UNREACHED; BATCH];
                costs[lane] = router.costs.after(topology, *from);
                batch.relax(rules, from.edge, &costs);
            }
            sweep(&mut batch, rules, points, rows.len());
            for (column, (&to, approach)) in points.iter().zip(&approaches).enumerate() {
                let labels = batch.labels[to.edge as usize].lanes;
                for ((from, row), label) in rows.iter_mut().zip(labels) {
                    let direct = router.along_edge(*from, to).unwrap_or(UNREACHED);
                    row[column] = router.costs.value(direct.min(label + approach));
                }
            }
        }
    });
    cells
}

/// Searches until the first `lanes` labels of every target are final.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx2", "x86_64+avx2"))]
fn sweep(batch: &mut Batch, rules: Rules, targets: &[Anchor], lanes: usize) {
    let mut settled = 0;
    let mut next_check = 0;
    while let Some((bucket, edge)) = batch.queue.pop() {
        if batch.queued[edge as usize] as usize != bucket {
            continue;
        }
        if bucket >= next_check {
            let is_final = |target: &&Anchor| {
                let labels = &batch.labels[target.edge as usize].lanes[..lanes];
                labels.iter().all(|&label| bucket_of(label) < bucket)
            };
            settled += targets[settled..].iter().take_while(is_final).count();
            if settled == targets.len() {
                return;
            }
            next_check = bucket + BUCKETS_BETWEEN_CHECKS;
        }
        batch.queued[edge as usize] = NOT_QUEUED;
        let mut costs = batch.labels[edge as usize].lanes;
        let cost = rules.costs.of(edge);
        for label in &mut costs {
            *label += cost;
        }
        batch.relax(rules, edge, &costs);
    }
}

impl Batch {
    fn reset(&mut self, edges: usize, targets: &[Anchor]) {
        let unreached = Labels {
            lanes: [UNREACHED; BATCH],
        };
        self.labels.resize(edges, unreached);
        self.queued.clear();
        self.queued.resize(edges, UNSEEN);
        for target in targets {
            self.labels[target.edge as usize] = unreached;
            self.queued[target.edge as usize] = NOT_QUEUED;
        }
        self.queue.clear();
    }

    /// Relaxes the turns out of an edge, given each lane's cost at its far end.
    #[inline(always)]
    fn relax(&mut self, rules: Rules, edge: EdgeId, costs: &[Cost; BATCH]) {
        for &turn in rules.turns.of(edge) {
            if turn.penalty >= rules.barred_penalty {
                continue;
            }
            let next = turn.edge as usize;
            // Stale labels are not loaded, since those cache misses would take most of the time.
            let mut labels = match self.queued[next] {
                UNSEEN => [UNREACHED; BATCH],
                _ => self.labels[next].lanes,
            };
            let mut min_label = UNREACHED;
            let mut min_lowered = UNREACHED;
            for (label, cost) in labels.iter_mut().zip(costs) {
                let offer = cost + cost::of_turn(turn);
                min_lowered = min_lowered.min(if offer < *label { offer } else { UNREACHED });
                *label = offer.min(*label);
                min_label = min_label.min(*label);
            }
            if min_lowered == UNREACHED {
                continue;
            }
            self.labels[next].lanes = labels;
            let bucket = bucket_of(min_label.max(min_lowered / 8 * (8 - EIGHTHS_AHEAD)));
            if (bucket as u32) < self.queued[next] {
                self.queued[next] = bucket as u32;
                self.queue.push(bucket, turn.edge);
            }
        }
    }
}
