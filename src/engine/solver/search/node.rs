//! A partial route, and how it compares with one that has been to the same points.

use crate::engine::model::cost::Run;
use crate::engine::model::task::Task;

/// A route from the cab to `point`.
#[derive(Clone, Copy)]
pub struct Node {
    pub run: Run,
    /// `None` at the cab.
    pub point: Option<u16>,
    pub stops: u16,
    pub parent: u32,
    /// An earlier node with the same hash of set and last stop.
    pub rival: u32,
}

impl Node {
    /// Whether this costs no more than `other` when both go on in the same way, for every way on
    /// which `other` costs between `least` and `most`.
    pub fn dominates(&self, other: &Self, task: &Task, [least, most]: [f64; 2]) -> bool {
        let (ours, theirs) = (self.run, other.run);
        let extra_slack = theirs.length - ours.length;
        let more_stops = self.stops > other.stops && task.max_stops < task.network.size();
        // Less slack may not be enough to finish. This is what the paper's Section 3.5 overlooks.
        if self.point != other.point || more_stops || (extra_slack < 0.0 && !task.may_cut_short()) {
            return false;
        }
        if theirs.miss == 0.0 {
            return ours.miss == 0.0 && ours.spent <= theirs.spent;
        }
        // Extra slack is paid for when no fare is found, and that chance times the slack is part
        // of the cost to come. Both sides are linear in that cost, so its two extremes decide.
        let slack = (task.limit - theirs.length).max(0.0);
        let stretch = if extra_slack > 0.0 {
            1.0 + extra_slack / slack
        } else {
            1.0
        };
        let ours_at =
            |cost: f64| ours.spent + (cost - theirs.spent) * (ours.miss / theirs.miss) * stretch;
        let rounding = 1e-4 * task.tolerance();
        [least, most.min(theirs.spent + theirs.miss * slack)]
            .into_iter()
            .all(|cost| ours_at(cost) <= cost + rounding)
    }
}
