//! The cost of a run of stops, in a form that can be joined.
//!
//! The paper's Formula (1) adds up, for each stop, the distance driven times the chance that the
//! fare is found there. Regrouped by leg, each leg is paid with the chance of still being empty:
//!
//! ```text
//! PTD = Σ leg × P(empty before it)  +  P(empty at the end) × (limit − length)
//! ```

/// Consecutive legs and stops, entered empty.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Run {
    /// The expected empty driving within the run.
    pub spent: f64,
    /// The chance of leaving it still empty: 1 − PE.
    pub miss: f64,
    pub length: f64,
}

impl Run {
    pub const EMPTY: Self = Self::stop(0.0);

    pub const fn stop(probability: f64) -> Self {
        Self {
            spent: 0.0,
            miss: 1.0 - probability,
            length: 0.0,
        }
    }

    /// This run, then a leg, then another run.
    pub fn then(self, leg: f64, next: Self) -> Self {
        Self {
            spent: self.spent + self.miss * (leg + next.spent),
            miss: self.miss * next.miss,
            length: self.length + leg + next.length,
        }
    }
}

/// Formula (9) for one sequence: `cost = base + miss × slack`, where `base = (1 − P(first))·F1`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Line {
    pub base: f64,
    pub miss: f64,
}

impl Line {
    /// The line of no stops at all.
    pub const EMPTY: Self = Self {
        base: 0.0,
        miss: 1.0,
    };

    /// The backward recurrence, Formulas (6) and (7): puts a stop in front, `leg` before the rest.
    pub fn behind(self, probability: f64, leg: f64) -> Self {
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
