//! The slacks at which a bound is tabulated.
//!
//! The step doubles after every `2^density` levels. That is how floats are spaced too, so a
//! slack's level is read straight from its bits.

const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
/// This limits the number of levels where legs are tiny beside the limit.
const MAX_DOUBLINGS: i32 = 10;

#[derive(Debug, Clone, Copy)]
pub struct Grid {
    /// One over the slack at which the step first doubles.
    per_span: f64,
    /// How many low bits of a float lie within one step.
    step_bits: u32,
    per_step: f64,
    /// The first step, as a share of the span.
    first_step: f64,
    levels: usize,
}

impl Grid {
    /// A grid from 0 to at least `top`, whose step first doubles at about `span`.
    pub fn new(span: f64, density: u32, top: f64) -> Self {
        let top = top.max(1e-9);
        let step_bits = FRACTION_BITS - density;
        let mut grid = Self {
            per_span: 1.0 / span.max(top / 2f64.powi(MAX_DOUBLINGS)).min(top),
            step_bits,
            per_step: 1.0 / (1u64 << step_bits) as f64,
            first_step: 0.5f64.powi(density as i32),
            levels: usize::MAX,
        };
        grid.levels = grid.locate(top).0 + 2;
        grid
    }

    pub fn levels(&self) -> usize {
        self.levels
    }

    pub fn slack(&self, level: usize) -> f64 {
        (f64::from_bits(1f64.to_bits() + ((level as u64) << self.step_bits)) - 1.0) / self.per_span
    }

    /// The level at or below a slack, and how far the slack is towards the next, from 0 to 1.
    /// A slack off either end of the grid counts as that end.
    #[inline]
    pub fn locate(&self, slack: f64) -> (usize, f64) {
        let spans = if slack > 0.0 {
            slack * self.per_span
        } else {
            0.0
        };
        if spans < self.first_step {
            // Adding 1 would round a minute slack away.
            return (0, spans / self.first_step);
        }
        let bits = ((spans + 1.0).to_bits() - 1f64.to_bits()) as i64;
        let level = ((bits >> self.step_bits) as usize).min(self.levels - 2);
        let share = (bits - ((level as i64) << self.step_bits)) as f64 * self.per_step;
        (level, if share < 1.0 { share } else { 1.0 })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slack_lies_where_it_is_located() {
        let grid = Grid::new(400.0, 3, 50_000.0);
        assert!(grid.slack(grid.levels() - 1) >= 50_000.0);
        for slack in [0.0, 1e-3, 49.9, 50.0, 400.0, 1234.5, 50_000.0] {
            let (level, share) = grid.locate(slack);
            let found = grid.slack(level) * (1.0 - share) + grid.slack(level + 1) * share;
            assert!((found - slack).abs() < 1e-9, "{slack} became {found}");
        }
        assert_eq!(grid.locate(-1e9), (0, 0.0));
        assert_eq!(grid.locate(1e9), (grid.levels() - 2, 1.0));
    }
}
