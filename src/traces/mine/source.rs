//! What the two ways of finding points have in common.

use super::output::MinedPoint;

pub trait PointSource {
    /// Up to `count` points for all the hours mined.
    fn overall(&self, count: usize) -> Vec<MinedPoint>;

    fn in_period(&self, period: usize, count: usize) -> Vec<MinedPoint>;

    /// Where a point's pick-ups lie, as the start of a sentence.
    fn extent(&self) -> String;

    /// What the pick-ups lack, where they give no point at all, and the way out.
    fn shortfall(&self) -> String;
}
