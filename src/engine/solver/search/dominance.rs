//! Compares a partial route with rivals that end at the same stop but have been to other points.
//!
//! Whichever way the route goes on, a rival can go the same way and leave out the points that it has
//! already been to. Under the triangle inequality that is no longer. Each point left out raises
//! only the cost that comes after it, and only by its own chance.

use super::node::Node;
use crate::engine::model::network::Network;
use crate::engine::model::task::Task;
use crate::engine::solver::bound::BoundTable;

/// Routes are compared with those of about their length, in this many classes.
const LENGTH_CLASSES: usize = 8;
const MOST_RIVALS: usize = 32;
/// Rivals that are turned down at a glance in the time of one step.
const GLANCES_PER_STEP: u64 = 5;

/// What the comparison rests on. It holds for tasks that may be cut short.
#[derive(Clone, Copy)]
pub struct Dominance<'a> {
    /// The task's network if that obeys the triangle inequality, or else its closure.
    pub metric: &'a Network,
    /// Floors that hold there.
    pub table: &'a BoundTable,
    /// A floor under all routes in the closure, where the task is not in it. A route is then
    /// dropped only if the rival would otherwise get below this floor there.
    pub closure_floor: Option<f64>,
}

/// For each last stop and class of length, the first nodes to get there, which are the best.
#[derive(Default)]
pub struct Rivals {
    /// Each node has the place of its set beside it.
    lists: Vec<Vec<(Node, usize)>>,
}

impl Rivals {
    pub fn reset(&mut self) {
        self.lists.iter_mut().for_each(Vec::clear);
    }

    /// Lists a node whose `set` comes after `earlier_sets`, or returns false if a rival does as
    /// well on every way of going on whose whole cost lies within `costs`.
    pub fn admit(
        &mut self,
        task: &Task,
        dominance: Dominance,
        new: &Node,
        (earlier_sets, set): (&[u64], &[u64]),
        costs: [f64; 2],
        steps: &mut u64,
    ) -> bool {
        let (point, slack) = (
            new.point.map_or(0, usize::from),
            task.limit - new.run.length,
        );
        if new.run.miss == 0.0 || slack <= 0.0 {
            return true;
        }
        self.lists
            .resize_with(task.network.size() * LENGTH_CLASSES, Vec::new);
        let to_come = costs.map(|cost| (cost - new.run.spent) / new.run.miss);
        let targets = dominance.closure_floor.map_or(costs, |floor| [floor; 2]);
        let floor = |slack| dominance.table.at(point, 0, slack);
        // Extra slack is lost when no fare is found, and so was all of the second half of this.
        let half = floor(slack / 2.0);
        let last_miss = to_come.map(|cost| (cost - half).max(0.0) * 2.0 / slack);
        let legs = dominance.metric.legs_from(point);

        let mut glances = 0;
        let mut dominates = |(rival, place): &(Node, usize)| {
            glances += 1;
            let extra_slack = (new.run.length - rival.run.length).max(0.0);
            let is_worse = |to_come: [f64; 2]| {
                let cost = |end: usize| rival.run.spent + rival.run.miss * to_come[end];
                !(cost(0) <= targets[0] && cost(1) <= targets[1])
            };
            let mut to_come = [0, 1].map(|end| to_come[end] + extra_slack * last_miss[end]);
            if is_worse(to_come) || (rival.stops > new.stops && task.max_stops < legs.len()) {
                return false;
            }
            glances += 1;
            // The rival's cost is convex in this route's, so the two extremes decide.
            difference(&earlier_sets[*place..], set).all(|lost| {
                glances += 2;
                let (chance, before) = (
                    task.chances[lost],
                    floor(legs[lost].min(slack + extra_slack)),
                );
                let odds = chance / (1.0 - chance);
                to_come = to_come.map(|cost| cost + odds * (cost - before).max(0.0));
                !is_worse(to_come)
            })
        };
        let class = (new.run.length / task.limit * LENGTH_CLASSES as f64) as usize;
        let own = point * LENGTH_CLASSES + class.min(LENGTH_CLASSES - 1);
        let is_dominated = self.lists[own - class.min(1)..=own]
            .iter_mut()
            .rev()
            .any(|list| {
                let place = list.iter().position(&mut dominates);
                // One that has dominated is likely to again.
                place.map(|place| list.swap(place, place / 2)).is_some()
            });
        *steps += glances / GLANCES_PER_STEP;
        if !is_dominated && self.lists[own].len() < MOST_RIVALS {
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
