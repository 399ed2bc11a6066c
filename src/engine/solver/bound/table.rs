//! A floor under the cost still to come, by point, memory and slack.
//!
//! The true cost is the least of many lines in slack, so it is concave, and a chord between two
//! tabulated floors is a floor as well.

use super::grid::Grid;
use super::memory::Memory;

pub struct BoundTable {
    pub(super) grid: Grid,
    pub memory: Memory,
    /// For each level, the floors by point and then by mask.
    pub(super) levels: Vec<Box<[f32]>>,
    /// For each level, each point's floor with nothing remembered. Small enough to stay in cache.
    pub(super) fresh: Vec<f32>,
    pub(super) points: usize,
}

impl BoundTable {
    /// A table that has only its first level: with no slack, no cost is to come.
    pub(super) fn new(grid: Grid, memory: Memory, points: usize) -> Self {
        let level = vec![0.0; points << memory.bits()].into();
        let mut table = Self {
            grid,
            memory,
            levels: Vec::new(),
            fresh: Vec::new(),
            points,
        };
        table.push(level);
        table
    }

    pub(super) fn push(&mut self, level: Box<[f32]>) {
        self.fresh
            .extend(level.iter().step_by(1 << self.memory.bits()));
        self.levels.push(level);
    }

    pub(super) fn pop(&mut self) -> Option<Box<[f32]>> {
        self.fresh
            .truncate(self.fresh.len().saturating_sub(self.points));
        self.levels.pop()
    }

    /// A point's floor with nothing remembered.
    #[inline]
    pub(super) fn fresh(&self, level: usize, point: usize) -> f32 {
        self.fresh[level * self.points + point]
    }

    pub(super) fn row(&self, level: usize, point: usize) -> &[f32] {
        let bits = self.memory.bits();
        &self.levels[level][point << bits..][..1 << bits]
    }

    /// The floor for a cab that leaves `point` empty, with `slack` left and `mask` remembered.
    #[inline]
    pub fn at(&self, point: usize, mask: usize, slack: f64) -> f64 {
        let (level, share) = self.grid.locate(slack);
        chord(
            self.cell(level, point, mask),
            self.cell(level + 1, point, mask),
            share,
        )
    }

    /// As [`at`](Self::at), knowing that no route from here misses less often than `least_miss`.
    ///
    /// Every further unit of slack then costs at least that much, whereas a relaxed route goes
    /// round and round until it is sure of a fare.
    #[inline]
    pub fn at_least_missing(&self, point: usize, mask: usize, slack: f64, least_miss: f64) -> f64 {
        let (level, share) = self.grid.locate(slack);
        let floor = chord(
            self.cell(level, point, mask),
            self.cell(level + 1, point, mask),
            share,
        );
        if least_miss < 1e-9 {
            return floor;
        }
        let via = |level| {
            f64::from(self.cell(level, point, mask)) + least_miss * (slack - self.grid.slack(level))
        };
        if via(level) < floor {
            return floor;
        }
        // Any level gives a floor; the best is where the table gets flatter than `least_miss`.
        let (mut low, mut high) = (0, level);
        while low < high {
            let middle = (low + high) / 2;
            if via(middle) < via(middle + 1) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        via(low).max(floor)
    }

    #[inline]
    fn cell(&self, level: usize, point: usize, mask: usize) -> f32 {
        if mask == 0 {
            self.fresh(level, point)
        } else {
            self.levels[level][point << self.memory.bits() | mask]
        }
    }
}

#[inline]
pub(super) fn chord(low: f32, high: f32, share: f64) -> f64 {
    f64::from(low) + share * (f64::from(high) - f64::from(low))
}

pub struct BoundTables {
    /// For routes of any number of stops.
    pub unlimited: BoundTable,
    /// By the number of stops still allowed.
    pub by_stops: Vec<BoundTable>,
}
