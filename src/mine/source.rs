//! What the ways of finding points have in common.

use super::cluster::FEWEST_PICKUPS;
use super::output::MinedPoint;

pub trait PointSource {
    /// Up to `count` points for one period, or for all the hours mined.
    fn points(&self, period: Option<usize>, count: usize) -> Vec<MinedPoint>;

    /// Whether their places were given, so that all of them are wanted.
    fn is_given(&self) -> bool {
        false
    }

    /// Where a point's pick-ups lie, as the start of a sentence.
    fn extent(&self) -> String;

    /// What the pick-ups lack, where they give no point at all, and the way out.
    fn shortfall(&self) -> String;
}

pub fn shortfall_in_circles(radius_m: f64, are_ranks: bool) -> String {
    match are_ranks {
        true => format!(
            "none lies within {radius_m} m of a given point; check that they are of the same city, \
             or give a larger --radius-m"
        ),
        false => format!(
            "no {FEWEST_PICKUPS} lie within {radius_m} m of one spot; mine more traces or hours, or \
             give a larger --radius-m"
        ),
    }
}
