//! Extends a partial route by every next stop that may still lead to a better route.

use super::heuristic::Departure;
use super::node::Node;
use super::state::Search;
use super::tree::{Branch, holds};
use crate::engine::model::closure::Waypoints;

/// Where branches go.
pub trait Frontier {
    /// Branches with this floor or more are of no interest.
    fn cutoff(&self) -> f64;
    fn add(&mut self, branch: Branch);
}

/// The steps charged for adding a node, for weighing a next stop, and for keeping it.
const NODE_STEPS: u64 = 14;
const WEIGH_STEPS: u64 = 1;
const KEEP_STEPS: u64 = 4;
/// Those for reading a point's direct legs.
const DIRECT_STEPS: u64 = 4;
/// On streets, the direct legs are quicker to read than more of a shortlist than this.
const SHORT_READ: usize = 6;

/// Summed in another order, a path may come out a rounding error too long.
const SHORTER: f64 = 1.0 - 1e-12;

impl Search<'_> {
    /// Puts a branch in the tree and expands it. Returns false if it is dominated.
    pub(super) fn follow(&mut self, branch: Branch, frontier: &mut impl Frontier) -> bool {
        self.steps += NODE_STEPS;
        let out_of_reach = self.reachability.map(|reachability| {
            move |length, other| reachability.is_out_of_reach(length, branch.point(), other)
        });
        let id = self.tree.grow(
            &self.task,
            branch,
            self.best.cost,
            self.dominance,
            out_of_reach,
            &mut self.steps,
        );
        id.map(|id| self.expand(id, frontier)).is_some()
    }

    /// Offers the branches of a node.
    pub(super) fn expand(&mut self, id: u32, frontier: &mut impl Frontier) {
        let (task, node) = (self.task, self.tree.node(id));
        if let Some(tolls) = &self.tolls {
            let visited = |point| holds(self.tree.set(id), point);
            let from = node.point.map(usize::from);
            self.credit = tolls.credit(from, node.run.length, visited, &mut self.steps);
        }
        let Some(from) = node.point.map(usize::from) else {
            for (to, &leg) in task.first_legs.iter().enumerate() {
                self.weigh(id, &node, to, leg, frontier);
            }
            return;
        };
        let legs = task.network.legs_from(from);
        if let Some(end) = task.destination {
            self.weigh(id, &node, end, legs[end], frontier);
        }
        let too_dear = |search: &Self, cutoff: f64, to_come: f64| {
            node.run.spent + node.run.miss * to_come >= search.to_beat().min(cutoff)
        };
        let bounds = self.heuristic.bounds;
        let (base, shortlist) =
            bounds
                .shortlists
                .at(&bounds.tables.unlimited, from, task.limit - node.run.length);
        let first_unread = shortlist.successors.get(SHORT_READ);
        let is_short = first_unread
            .is_some_and(|it| too_dear(self, frontier.cutoff(), base + f64::from(it.regret)));
        if let Some(waypoints) = self.waypoints.filter(|it| it.is_sparse && !is_short) {
            return self.weigh_beyond(waypoints, id, &node, [from, from], frontier);
        }
        for successor in &shortlist.successors {
            if too_dear(self, frontier.cutoff(), base + f64::from(successor.regret)) {
                return;
            }
            let to = usize::from(successor.point);
            self.weigh_unless_passing(id, &node, to, legs[to], frontier);
        }
        if shortlist.others.is_infinite()
            || too_dear(self, frontier.cutoff(), base + f64::from(shortlist.others))
        {
            return;
        }
        shortlist
            .successors
            .iter()
            .for_each(|successor| self.weighed[usize::from(successor.point)] = true);
        for (to, leg) in self.paths.nearest(task.network, from) {
            if node.run.length + leg > self.reach || too_dear(self, frontier.cutoff(), leg) {
                break;
            }
            if !self.weighed[to] {
                self.weigh_unless_passing(id, &node, to, leg, frontier);
            }
        }
        shortlist
            .successors
            .iter()
            .for_each(|successor| self.weighed[usize::from(successor.point)] = false);
    }

    /// Weighs the first open points on the legs from one point through another.
    fn weigh_beyond(
        &mut self,
        waypoints: &Waypoints,
        id: u32,
        node: &Node,
        [from, via]: [usize; 2],
        frontier: &mut impl Frontier,
    ) {
        self.steps += DIRECT_STEPS;
        for to in waypoints.after(from, via) {
            let (leg, is_new) = (
                self.task.network.leg(from, to),
                !holds(self.tree.set(id), to),
            );
            if is_new {
                self.weigh(id, node, to, leg, frontier);
            }
            if !is_new || self.task.chances[to] == 0.0 {
                self.weigh_beyond(waypoints, id, node, [from, to], frontier);
            }
        }
    }

    /// Leaves out a leg that passes a point at which a route would gain by stopping, for free.
    #[inline]
    fn weigh_unless_passing(
        &mut self,
        id: u32,
        node: &Node,
        to: usize,
        leg: f64,
        frontier: &mut impl Frontier,
    ) {
        let is_open = |point| !holds(self.tree.set(id), point) && self.task.chances[point] > 0.0;
        let passed = self.waypoints.zip(node.point);
        if passed.is_some_and(|(waypoints, from)| waypoints.between(from.into(), to).any(is_open)) {
            self.steps += WEIGH_STEPS;
        } else {
            self.weigh(id, node, to, leg, frontier);
        }
    }

    /// Considers the route that goes on to `to`, both as it stands and as the start of others.
    #[inline]
    fn weigh(&mut self, id: u32, node: &Node, to: usize, leg: f64, frontier: &mut impl Frontier) {
        let task = &self.task;
        self.steps += WEIGH_STEPS;
        let length = node.run.length + leg;
        let to_end = self
            .reachability
            .map_or(0.0, |reachability| reachability.to_end[to]);
        if length + to_end * SHORTER > self.reach || holds(self.tree.set(id), to) {
            return;
        }
        let run = node.run.then(leg, task.stop(to));
        if task.may_end_at(to, length) && task.cost(run, to) < self.to_beat() {
            let mut stops = self.tree.stops(id);
            stops.push(to);
            self.offer(&stops);
        }
        let stops_left = self.task.max_stops - usize::from(node.stops) - 1;
        if stops_left == 0 || self.task.destination == Some(to) {
            return;
        }
        let cutoff = self.to_beat().min(frontier.cutoff());
        let by_tolls = self.tolls.as_ref().map_or(0.0, |tolls| {
            self.steps += WEIGH_STEPS;
            run.spent + node.run.miss * tolls.floor(to, length, self.credit)
        });
        if by_tolls >= cutoff {
            return;
        }
        let departure = Departure {
            point: to,
            slack: (self.task.limit - length).max(0.0),
            to_end,
            stops_left,
            miss: run.miss,
        };
        let set = self.tree.set(id);
        let visited = |other| holds(set, other);
        let closed = |other| {
            visited(other)
                || self
                    .reachability
                    .is_some_and(|reachability| reachability.is_out_of_reach(length, to, other))
        };
        let floor = run.spent
            + self
                .heuristic
                .floor(departure, visited, closed, cutoff - run.spent);
        if floor < cutoff {
            self.steps += KEEP_STEPS;
            frontier.add(Branch::new(floor.max(by_tolls), id, to));
        }
    }
}
