//! The most that a walk along direct legs can still earn, by point and length driven.
//!
//! What one walk earns is convex in the length at which it starts, and so is the best of them. A
//! chord between two tabulated ceilings is therefore a ceiling too.

use std::hint::select_unpredictable;

use crate::engine::model::closure::Waypoints;
use crate::engine::solver::bound::table::chord;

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
    /// By the whole levels that they span.
    legs: Vec<Vec<Leg>>,
    /// By level and point, on arrival there. Nothing is earned from the limit on.
    ceilings: Vec<f32>,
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
        // One point's legs are kept apart, so that the processor need not wait for their results.
        while !rows.is_empty() {
            rows.retain_mut(|(from, row)| {
                let Some(&(to, leg)) = row.split_off_first() else {
                    return false;
                };
                let (from, span) = (*from, f64::from(leg) * levels_per_length);
                let share = (span - f64::from(span as u32)) as f32;
                let class = legs.get_mut(span as usize);
                class.map(|it| it.push(Leg { from, to, share })).is_some()
            });
        }
        Some(Self {
            points,
            levels_per_length,
            legs,
            ceilings: vec![0.0; (LEVELS + 2) * points],
        })
    }

    /// About the steps of a [`fill`](Self::fill) with so many sweeps.
    pub fn steps(&self, sweeps: usize) -> u64 {
        let legs: usize = self.legs.iter().map(Vec::len).sum();
        ((legs + self.legs[0].len() * sweeps) * LEVELS / LEGS_PER_STEP) as u64
    }

    /// `earn(level, row)` sets what each point pays on arrival at that level.
    ///
    /// A leg shorter than a level leads into the level being filled, so those are swept up to
    /// `sweeps` times. The values are true ceilings only if that settled them, which is returned.
    pub fn fill(
        &mut self,
        earn: impl Fn(usize, &mut [f32]),
        sweeps: usize,
        steps: &mut u64,
    ) -> bool {
        let points = self.points;
        let (mut earned, mut is_settled, mut taken) = (vec![0.0; points], true, 0);
        for level in (0..LEVELS).rev() {
            let (row, later) = self.ceilings[level * points..].split_at_mut(points);
            let later = |levels: usize| &later[(levels - 1) * points..][..points];
            row.fill(0.0);
            for (span, legs) in self.legs[..LEVELS - level].iter().enumerate().skip(1) {
                let (low, high) = (later(span), later(span + 1));
                for leg in legs {
                    let (from, to) = (usize::from(leg.from), usize::from(leg.to));
                    let onward = low[to] + leg.share * (high[to] - low[to]);
                    row[from] = if onward > row[from] {
                        onward
                    } else {
                        row[from]
                    };
                }
                taken += legs.len();
            }
            earn(level, &mut earned);
            let high = later(1);
            for (point, ceiling) in row.iter_mut().enumerate() {
                // By convexity, the line through the next two levels is a good start.
                *ceiling = (*ceiling + earned[point]).max(2.0 * high[point] - later(2)[point]);
            }
            is_settled &= (0..sweeps).any(|_| {
                let mut has_risen = false;
                for leg in &self.legs[0] {
                    let (from, to) = (usize::from(leg.from), usize::from(leg.to));
                    let value = earned[from] + row[to] + leg.share * (high[to] - row[to]);
                    let rises = value > row[from];
                    row[from] = select_unpredictable(rises, value * OVERSHOOT, row[from]);
                    has_risen |= rises;
                }
                taken += self.legs[0].len();
                !has_risen
            });
        }
        *steps += (taken / LEGS_PER_STEP) as u64;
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
        let ceiling = |level| self.ceilings[level * self.points + point];
        chord(ceiling(level), ceiling(level + 1), share)
    }
}
