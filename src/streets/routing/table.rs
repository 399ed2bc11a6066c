//! The best costs across one cell of the map, from its sources to its targets.
//!
//! An inner vertex is one that no step outside the cell touches. It is removed as in Gaussian
//! elimination, with `min` for the sum and `+` for the product, which suits vector registers.

use multiversion::multiversion;
use rayon::prelude::*;

use super::cost::{Cost, UNREACHED};
use crate::engine::Progress;

pub type Vertex = u32;

/// Rows are padded to a multiple of the widest vector register.
const LANES: usize = 8;
/// So many inner vertices are removed in one pass over the table, while their rows stay in cache.
const PIVOTS_IN_A_PASS: usize = 32;
/// Fewer rows are not worth handing to another thread.
const MIN_ROWS_IN_A_TASK: usize = 64;

pub struct Table {
    /// The inner vertices are sorted, and have the first rows and the first columns.
    inner: Vec<Vertex>,
    /// The vertices of the other rows, sorted.
    sources: Vec<Vertex>,
    /// The vertices of the other columns, sorted.
    targets: Vec<Vertex>,
    width: usize,
    costs: Vec<Cost>,
}

impl Table {
    /// Makes a table without any path, or `None` if it would have over `max_side`² costs.
    pub fn new(
        sources: impl Iterator<Item = Vertex>,
        targets: impl Iterator<Item = Vertex>,
        is_inner: impl Fn(Vertex) -> bool,
        max_side: usize,
    ) -> Option<Self> {
        let (mut inner, mut sources): (Vec<_>, Vec<_>) =
            sources.partition(|&vertex| is_inner(vertex));
        let mut targets: Vec<_> = targets.filter(|&vertex| !is_inner(vertex)).collect();
        for vertices in [&mut inner, &mut sources, &mut targets] {
            vertices.sort_unstable();
            vertices.dedup();
        }
        let width = (inner.len() + targets.len()).max(1).next_multiple_of(LANES);
        let size = (inner.len() + sources.len()) * width;
        (size <= max_side.pow(2)).then(|| Self {
            inner,
            sources,
            targets,
            width,
            costs: vec![UNREACHED; size],
        })
    }

    /// Puts the tables of two cells together, once their own inner vertices are eliminated.
    pub fn join(
        halves: [Self; 2],
        is_inner: impl Fn(Vertex) -> bool,
        max_side: usize,
    ) -> Option<Self> {
        let sources = halves.iter().flat_map(|half| &half.sources).copied();
        let targets = halves.iter().flat_map(|half| &half.targets).copied();
        let mut whole = Self::new(sources, targets, is_inner, max_side)?;
        for half in halves {
            let column = |&target: &Vertex| whole.index(&whole.targets, target);
            let columns: Vec<_> = half.targets.iter().map(column).collect();
            for (&source, costs) in half.sources.iter().zip(half.rows()) {
                let start = whole.index(&whole.sources, source) * whole.width;
                let row = &mut whole.costs[start..start + whole.width];
                for (&column, &cost) in columns.iter().zip(costs) {
                    row[column] = cost;
                }
            }
        }
        Some(whole)
    }

    /// Notes a step between two of the table's vertices.
    pub fn lower(&mut self, source: Vertex, target: Vertex, cost: Cost) {
        let row = self.index(&self.sources, source);
        let cell = row * self.width + self.index(&self.targets, target);
        self.costs[cell] = cost.min(self.costs[cell]);
    }

    /// Returns the row or the column of a vertex that is either inner or one of `others`.
    fn index(&self, others: &[Vertex], vertex: Vertex) -> usize {
        (self.inner.binary_search(&vertex))
            .unwrap_or_else(|_| self.inner.len() + others.partition_point(|&other| other < vertex))
    }

    /// Lets all paths pass through the inner vertices. Returns `None` if it is cancelled.
    pub fn eliminate_inner(mut self, progress: &Progress) -> Option<Self> {
        let width = self.width;
        for first in (0..self.inner.len()).step_by(PIVOTS_IN_A_PASS) {
            if progress.is_cancelled() {
                return None;
            }
            let count = PIVOTS_IN_A_PASS.min(self.inner.len() - first);
            let (pivots, later) = self.costs[first * width..].split_at_mut(count * width);
            for pivot in 1..count {
                let (earlier, rest) = pivots.split_at_mut(pivot * width);
                relax(&mut rest[..width], earlier, first, width);
            }
            (later.par_chunks_mut(MIN_ROWS_IN_A_TASK * width))
                .for_each(|rows| relax(rows, pivots, first, width));
        }
        Some(self)
    }

    /// Returns for each source the costs to all targets, leaving out the inner vertices.
    pub fn rows(&self) -> impl Iterator<Item = &[Cost]> {
        let rows = self.costs.chunks_exact(self.width).skip(self.inner.len());
        rows.map(|row| &row[self.inner.len()..][..self.targets.len()])
    }
}

/// Lowers `rows` by the paths through `pivots`, which are the rows from number `first` on.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx2", "x86_64+avx2"))]
fn relax(rows: &mut [Cost], pivots: &[Cost], first: usize, width: usize) {
    for row in rows.chunks_exact_mut(width) {
        for (column, pivot) in (first..).zip(pivots.chunks_exact(width)) {
            let to_pivot = row[column];
            if to_pivot >= UNREACHED {
                continue;
            }
            // The columns of earlier pivots are never read again.
            let start = column / LANES * LANES;
            for (cost, onward) in row[start..].iter_mut().zip(&pivot[start..]) {
                *cost = (*cost).min(to_pivot + onward);
            }
        }
    }
}
