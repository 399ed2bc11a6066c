//! A table of lower bounds on the cost to come, by point, mask of visited neighbours and slack.
//!
//! The true cost is the least of many lines in slack, so it is concave. Interpolating between two
//! entries therefore gives a lower bound as well.

use super::grid::Grid;
use super::ng_sets::NgSets;

pub struct BoundTable {
    pub(super) grid: Grid,
    pub ng_sets: NgSets,
    /// For each level, the lower bounds by point and then by mask.
    pub(super) levels: Vec<Box<[f32]>>,
    /// A copy of each level's bounds for the empty mask, which is small enough to stay in cache.
    pub(super) unmasked: Vec<f32>,
    pub(super) points: usize,
}

impl BoundTable {
    /// A table that has only its first level: with no slack, no cost is to come.
    pub(super) fn new(grid: Grid, ng_sets: NgSets, points: usize) -> Self {
        let level = vec![0.0; points << ng_sets.bits()].into();
        let mut table = Self {
            grid,
            ng_sets,
            levels: Vec::new(),
            unmasked: Vec::new(),
            points,
        };
        table.push(level);
        table
    }

    pub(super) fn push(&mut self, level: Box<[f32]>) {
        self.unmasked
            .extend(level.iter().step_by(1 << self.ng_sets.bits()));
        self.levels.push(level);
    }

    pub(super) fn pop(&mut self) -> Option<Box<[f32]>> {
        self.unmasked
            .truncate(self.unmasked.len().saturating_sub(self.points));
        self.levels.pop()
    }

    /// A point's bound for the empty mask.
    #[inline]
    pub(super) fn unmasked(&self, level: usize, point: usize) -> f32 {
        self.unmasked[level * self.points + point]
    }

    pub(super) fn row(&self, level: usize, point: usize) -> &[f32] {
        let bits = self.ng_sets.bits();
        &self.levels[level][point << bits..][..1 << bits]
    }

    /// The bound for a cab that leaves `point` empty with `slack`, having visited `mask`.
    #[inline]
    pub fn at(&self, point: usize, mask: usize, slack: f64) -> f64 {
        let (level, share) = self.grid.locate(slack);
        let cell = |level| self.cell(level, point, mask);
        interpolate(cell(level), cell(level + 1), share)
    }

    /// As [`at`](Self::at), given that the chance of no fare from here is at least `min_miss`.
    ///
    /// Every further unit of slack then costs at least that much, whereas a relaxed route circles
    /// until it is sure of a fare.
    #[inline]
    pub fn at_with_min_miss(&self, point: usize, mask: usize, slack: f64, min_miss: f64) -> f64 {
        let (level, share) = self.grid.locate(slack);
        let cell = |level| self.cell(level, point, mask);
        let bound = interpolate(cell(level), cell(level + 1), share);
        if min_miss < 1e-9 {
            return bound;
        }
        let via = |level| f64::from(cell(level)) + min_miss * (slack - self.grid.slack(level));
        if via(level) < bound {
            return bound;
        }
        // Any level gives a bound. The best is where the table gets flatter than `min_miss`.
        let mut low = 0;
        let mut high = level;
        while low < high {
            let middle = (low + high) / 2;
            if via(middle) < via(middle + 1) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        via(low).max(bound)
    }

    #[inline]
    fn cell(&self, level: usize, point: usize, mask: usize) -> f32 {
        if mask == 0 {
            self.unmasked(level, point)
        } else {
            self.levels[level][point << self.ng_sets.bits() | mask]
        }
    }
}

#[inline]
pub(super) fn interpolate(low: f32, high: f32, share: f64) -> f64 {
    f64::from(low) + share * (f64::from(high) - f64::from(low))
}

pub struct BoundTables {
    /// For routes of any number of stops.
    pub unlimited: BoundTable,
    /// By the number of stops still allowed.
    pub by_stops: Vec<BoundTable>,
}
