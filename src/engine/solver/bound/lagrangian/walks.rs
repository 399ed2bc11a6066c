//! The most that a walk along direct legs can still earn, by point and length driven.
//!
//! What one walk earns is convex in the length at which it starts, and so is the best of them.
//! Interpolating between two tabulated upper bounds therefore gives an upper bound too.

use std::hint::select_unpredictable;

use crate::engine::model::closure::Waypoints;
use crate::engine::solver::bound::table::interpolate;

/// The limit is cut into this many equal levels.
pub const LEVELS: usize = 48;
/// Raising a value a little further than it must go lets the sweeps end.
const OVERSHOOT: f32 = 1.0 + 1e-5;
const LEGS_PER_STEP: usize = 20;

/// A direct leg, which ends `share` of the way from one level to the next.
#[derive(Clone, Copy)]
struct Leg {
    from: u16,
    to: u16,
    share: f32,
}

pub struct Walks {
    points: usize,
    levels_per_length: f64,
    /// The legs, grouped by the number of whole levels that they span.
    legs: Vec<Vec<Leg>>,
    /// For each level and point, the most that a walk earns from its arrival there up to the limit.
    upper_bounds: Vec<f32>,
}

impl Walks {
    /// `None` for a limit that is too small to reckon with in `f32`.
    pub fn new(waypoints: &Waypoints, points: usize, limit: f64) -> Option<Self> {
        if limit < 1e-6 {
            return None;
        }
        let levels_per_length = LEVELS as f64 / limit;
        let mut legs = vec![Vec::new(); LEVELS];
        let rows = (0..points).map(|from| (from as u16, waypoints.direct_legs(from)));
        let mut rows: Vec<_> = rows.collect();
        // The legs of different points are interleaved, so that the processor need not wait for one
        // result to start the next.
        while !rows.is_empty() {
            rows.retain_mut(|(from, row)| {
                let Some(&(to, leg)) = row.split_off_first() else {
                    return false;
                };
                let from = *from;
                let span = f64::from(leg) * levels_per_length;
                let share = (span - f64::from(span as u32)) as f32;
                let group = legs.get_mut(span as usize);
                group
                    .map(|group| group.push(Leg { from, to, share }))
                    .is_some()
            });
        }
        Some(Self {
            points,
            levels_per_length,
            legs,
            upper_bounds: vec![0.0; (LEVELS + 2) * points],
        })
    }

    /// Estimates the steps that [`fill`](Self::fill) takes with this many sweeps.
    pub fn steps(&self, sweeps: usize) -> u64 {
        let legs: usize = self.legs.iter().map(Vec::len).sum();
        ((legs + self.legs[0].len() * sweeps) * LEVELS / LEGS_PER_STEP) as u64
    }

    /// `earn(level, row)` sets what each point pays on arrival at that level.
    ///
    /// A leg shorter than a level leads into the level being filled, so those are swept up to
    /// `sweeps` times. Returns whether they converged, without which the bounds are not valid.
    pub fn fill(
        &mut self,
        earn: impl Fn(usize, &mut [f32]),
        sweeps: usize,
        steps: &mut u64,
    ) -> bool {
        let points = self.points;
        let mut earned = vec![0.0; points];
        let mut is_settled = true;
        let mut legs_read = 0;
        for level in (0..LEVELS).rev() {
            let (row, later) = self.upper_bounds[level * points..].split_at_mut(points);
            let later = |levels: usize| &later[(levels - 1) * points..][..points];
            row.fill(0.0);
            for (span, legs) in self.legs[..LEVELS - level].iter().enumerate().skip(1) {
                let low = later(span);
                let high = later(span + 1);
                for leg in legs {
                    let from = usize::from(leg.from);
                    let to = usize::from(leg.to);
                    let onward = low[to] + leg.share * (high[to] - low[to]);
                    let best = &mut row[from];
                    *best = if onward > *best { onward } else { *best };
                }
                legs_read += legs.len();
            }
            earn(level, &mut earned);
            let high = later(1);
            for (point, upper_bound) in row.iter_mut().enumerate() {
                // By convexity, the line through the next two levels is a good start.
                let extrapolated = 2.0 * high[point] - later(2)[point];
                *upper_bound = (*upper_bound + earned[point]).max(extrapolated);
            }
            is_settled &= (0..sweeps).any(|_| {
                let mut has_risen = false;
                for leg in &self.legs[0] {
                    let from = usize::from(leg.from);
                    let to = usize::from(leg.to);
                    let value = earned[from] + row[to] + leg.share * (high[to] - row[to]);
                    let rises = value > row[from];
                    row[from] = select_unpredictable(rises, value * OVERSHOOT, row[from]);
                    has_risen |= rises;
                }
                legs_read += self.legs[0].len();
                !has_risen
            });
        }
        *steps += (legs_read / LEGS_PER_STEP) as u64;
        is_settled
    }

    /// The level at or below a length, and how far the length is towards the next.
    #[inline]
    pub fn locate(&self, length: f64) -> (usize, f64) {
        let span = (length * self.levels_per_length).min(LEVELS as f64);
        (span as u32 as usize, span - f64::from(span as u32))
    }

    #[inline]
    pub fn at(&self, point: usize, length: f64) -> f64 {
        let (level, share) = self.locate(length);
        let upper_bound = |level| self.upper_bounds[level * self.points + point];
        interpolate(upper_bound(level), upper_bound(level + 1), share)
    }
}
