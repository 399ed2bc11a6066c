//! Dominance between partial routes (labels) with the same last stop but different visited points.
//!
//! However one route is completed, the other can follow it and skip the points that it has already
//! visited. By the triangle inequality, skipping cannot lengthen the route. Each skipped point
//! raises only the cost that comes after it, and only by the odds of a fare there.

use super::node::Node;
use crate::engine::model::network::Network;
use crate::engine::model::task::Task;
use crate::engine::solver::bound::BoundTable;

/// Routes are compared with those of about their length, in this many classes.
const LENGTH_CLASSES: usize = 8;
const MAX_LABELS: usize = 32;
/// This many quick comparisons take the time of one step.
const CHECKS_PER_STEP: u64 = 5;

/// The data that this dominance rule needs. The rule holds for tasks that may be cut short.
#[derive(Clone, Copy)]
pub struct Dominance<'a> {
    /// The task's network if that obeys the triangle inequality, or else its closure.
    pub metric: &'a Network,
    /// Lower bounds that hold in `metric`.
    pub table: &'a BoundTable,
    /// A lower bound on all routes in the closure, if the task itself is on the real matrix. A
    /// route is then dropped only if the other would otherwise beat this bound there.
    pub closure_bound: Option<f64>,
}

/// For each last stop and class of length, the first nodes to get there, which are the best.
#[derive(Default)]
pub struct Labels {
    /// Each node is stored with the offset of its visited set.
    lists: Vec<Vec<(Node, usize)>>,
}

impl Labels {
    pub fn reset(&mut self) {
        self.lists.iter_mut().for_each(Vec::clear);
    }

    /// Records a node whose `set` is stored right after `earlier_sets`. Returns false instead if
    /// another node does as well on every completion whose total cost lies between the two `costs`.
    pub fn admit(
        &mut self,
        task: &Task,
        dominance: Dominance,
        new: &Node,
        (earlier_sets, set): (&[u64], &[u64]),
        costs: [f64; 2],
        steps: &mut u64,
    ) -> bool {
        let point = new.point.map_or(0, usize::from);
        let slack = task.limit - new.segment.length;
        if new.segment.miss == 0.0 || slack <= 0.0 {
            return true;
        }
        self.lists
            .resize_with(task.network.size() * LENGTH_CLASSES, Vec::new);
        let to_come = costs.map(|cost| (cost - new.segment.spent) / new.segment.miss);
        let targets = dominance.closure_bound.map_or(costs, |bound| [bound; 2]);
        let bound = |slack| dominance.table.at(point, 0, slack);
        // Extra slack costs something only when no fare is found. `last_miss` caps that chance,
        // since such a cab also drives all of the second half of its slack.
        let half = bound(slack / 2.0);
        let last_miss = to_come.map(|cost| (cost - half).max(0.0) * 2.0 / slack);
        let legs = dominance.metric.legs_from(point);

        let mut checks = 0;
        let mut dominates = |(other, place): &(Node, usize)| {
            checks += 1;
            let extra_slack = (new.segment.length - other.segment.length).max(0.0);
            let is_worse = |to_come: [f64; 2]| {
                let cost = |end: usize| other.segment.spent + other.segment.miss * to_come[end];
                !(cost(0) <= targets[0] && cost(1) <= targets[1])
            };
            let mut to_come = [0, 1].map(|end| to_come[end] + extra_slack * last_miss[end]);
            if is_worse(to_come) || (other.stops > new.stops && task.max_stops < legs.len()) {
                return false;
            }
            checks += 1;
            // The other node's cost is convex in this one's, so the two extremes decide.
            difference(&earlier_sets[*place..], set).all(|skipped| {
                checks += 2;
                let chance = task.chances[skipped];
                let before = bound(legs[skipped].min(slack + extra_slack));
                let odds = chance / (1.0 - chance);
                to_come = to_come.map(|cost| cost + odds * (cost - before).max(0.0));
                !is_worse(to_come)
            })
        };
        let class = (new.segment.length / task.limit * LENGTH_CLASSES as f64) as usize;
        let own = point * LENGTH_CLASSES + class.min(LENGTH_CLASSES - 1);
        let lists = &mut self.lists[own - class.min(1)..=own];
        let is_dominated = lists.iter_mut().rev().any(|list| {
            let place = list.iter().position(&mut dominates);
            // A node that has dominated is likely to do so again, so it moves forward.
            place.map(|place| list.swap(place, place / 2)).is_some()
        });
        *steps += checks / CHECKS_PER_STEP;
        if !is_dominated && self.lists[own].len() < MAX_LABELS {
            self.lists[own].push((*new, earlier_sets.len()));
        }
        !is_dominated
    }
}

/// The points that are in `set` and not in `other`.
#[inline]
fn difference(set: &[u64], other: &[u64]) -> impl Iterator<Item = usize> {
    let words = set.iter().zip(other).map(|(set, other)| set & !other);
    words.enumerate().flat_map(|(place, mut word)| {
        std::iter::from_fn(move || {
            let bit = (word != 0).then(|| word.trailing_zeros() as usize)?;
            word &= word - 1;
            Some(place * 64 + bit)
        })
    })
}
