//! The cost of a segment of a route, in a form that lets two segments be joined in constant time.
//!
//! The paper's Formula (1) adds up, for each stop, the distance driven times the chance that the
//! fare is found there. Regrouped by leg, each leg is paid with the chance of still being empty:
//!
//! ```text
//! PTD = Σ leg × P(empty before it)  +  P(empty at the end) × (limit − length)
//! ```

/// Consecutive legs and stops, which the cab enters empty.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Segment {
    /// The expected empty driving within the segment.
    pub spent: f64,
    /// The chance of leaving it still empty: 1 − PE.
    pub miss: f64,
    pub length: f64,
}

impl Segment {
    pub const EMPTY: Self = Self::stop(0.0);

    pub const fn stop(probability: f64) -> Self {
        Self {
            spent: 0.0,
            miss: 1.0 - probability,
            length: 0.0,
        }
    }

    /// Joins this segment to the `next` by a leg.
    pub fn then(self, leg: f64, next: Self) -> Self {
        Self {
            spent: self.spent + self.miss * (leg + next.spent),
            miss: self.miss * next.miss,
            length: self.length + leg + next.length,
        }
    }
}

/// A sequence's cost by Formula (9): `base + miss × slack`, where `base = (1 − P(first))·F1`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct CostLine {
    pub base: f64,
    pub miss: f64,
}

impl CostLine {
    /// The line of no stops at all.
    pub const EMPTY: Self = Self {
        base: 0.0,
        miss: 1.0,
    };

    /// Puts a stop in front, `leg` before the rest, by Formulas (6) and (7).
    pub fn prepend(self, probability: f64, leg: f64) -> Self {
        let miss = 1.0 - probability;
        Self {
            base: miss * (self.base + (1.0 - self.miss) * leg),
            miss: miss * self.miss,
        }
    }

    pub fn at(self, slack: f64) -> f64 {
        self.base + self.miss * slack
    }

    /// The slack from which a line with a smaller `miss` is the cheaper one.
    pub fn overtaken_at(self, flatter: Self) -> f64 {
        (flatter.base - self.base) / (self.miss - flatter.miss)
    }
}

/// Returns `b` unless `a` is less. Unlike `f64::min`, this compiles to one instruction.
#[inline]
pub fn fast_min<T: PartialOrd>(a: T, b: T) -> T {
    if a < b { a } else { b }
}

/// Raises `value` to the power `2^times`, with the same result on every machine.
#[inline]
pub fn repeated_square(value: f64, times: u32) -> f64 {
    (0..times).fold(value, |power, _| power * power)
}
