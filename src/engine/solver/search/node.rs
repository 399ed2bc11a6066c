//! A partial route (a label), and dominance between two that have visited the same points.

use crate::engine::model::cost::Segment;
use crate::engine::model::task::Task;

/// A route from the cab to `point`.
#[derive(Clone, Copy)]
pub struct Node {
    pub segment: Segment,
    /// `None` at the cab.
    pub point: Option<u16>,
    pub stops: u16,
    pub parent: u32,
    /// The previous node whose visited set and last stop have the same hash.
    pub same_hash: u32,
}

impl Node {
    /// Whether this node costs no more than `other` when both are completed in the same way. Only
    /// completions that give `other` a total between `min_cost` and `max_cost` are considered.
    pub fn dominates(&self, other: &Self, task: &Task, [min_cost, max_cost]: [f64; 2]) -> bool {
        let ours = self.segment;
        let theirs = other.segment;
        let extra_slack = theirs.length - ours.length;
        let more_stops = self.stops > other.stops && !task.has_unlimited_stops();
        // Less slack may not be enough to finish. This is what the paper's Section 3.5 overlooks.
        if self.point != other.point || more_stops || (extra_slack < 0.0 && !task.may_cut_short()) {
            return false;
        }
        if theirs.miss == 0.0 {
            return ours.miss == 0.0 && ours.spent <= theirs.spent;
        }
        // Extra slack costs something only when no fare is found, and that chance times the slack
        // is at most the cost to come. Both totals are linear in that cost, so its extremes decide.
        let slack = (task.limit - theirs.length).max(0.0);
        let stretch = if extra_slack > 0.0 {
            1.0 + extra_slack / slack
        } else {
            1.0
        };
        let ours_at =
            |cost: f64| ours.spent + (cost - theirs.spent) * (ours.miss / theirs.miss) * stretch;
        let rounding = 1e-4 * task.tolerance();
        [min_cost, max_cost.min(theirs.spent + theirs.miss * slack)]
            .into_iter()
            .all(|cost| ours_at(cost) <= cost + rounding)
    }
}
