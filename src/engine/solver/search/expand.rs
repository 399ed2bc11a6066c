//! Extends a partial route by every next stop that may still lead to a better route.

use super::heuristic::Departure;
use super::node::Node;
use super::state::Search;
use super::tree::{Branch, contains};
use crate::engine::model::closure::Waypoints;

/// The open branches of a search.
pub trait Frontier {
    /// Branches with this lower bound or more are of no interest.
    fn cutoff(&self) -> f64;
    fn add(&mut self, branch: Branch);
}

/// The steps charged for adding a node, for evaluating a next stop, and for keeping it.
const NODE_STEPS: u64 = 14;
const EVALUATE_STEPS: u64 = 1;
const KEEP_STEPS: u64 = 4;
/// The steps charged for reading a point's direct legs.
const DIRECT_STEPS: u64 = 4;
/// On streets, reading the direct legs is quicker than reading more successors than this.
const MAX_SUCCESSORS_READ: usize = 6;

/// Summed in another order, a path may come out a rounding error too long.
const ROUND_DOWN: f64 = 1.0 - 1e-12;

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

    /// Adds the branches of a node to the frontier.
    pub(super) fn expand(&mut self, id: u32, frontier: &mut impl Frontier) {
        let task = self.task;
        let node = self.tree.node(id);
        if let Some(lagrangian) = &self.lagrangian {
            let visited = |point| contains(self.tree.set(id), point);
            let from = node.point.map(usize::from);
            self.credit = lagrangian.credit(from, node.segment.length, visited, &mut self.steps);
        }
        let Some(from) = node.point.map(usize::from) else {
            for (to, &leg) in task.first_legs.iter().enumerate() {
                self.evaluate(id, &node, to, leg, frontier);
            }
            return;
        };
        let legs = task.network.legs_from(from);
        if let Some(end) = task.destination {
            self.evaluate(id, &node, end, legs[end], frontier);
        }
        let is_pruned = |search: &Self, cutoff: f64, to_come: f64| {
            node.segment.spent + node.segment.miss * to_come >= search.to_beat().min(cutoff)
        };
        let bounds = self.heuristic.bounds;
        let slack = task.limit - node.segment.length;
        let (base, list) = bounds.successors.at(&bounds.tables.unlimited, from, slack);
        let to_come = |reduced_cost: f32| base + f64::from(reduced_cost);
        let first_unread = list.successors.get(MAX_SUCCESSORS_READ);
        let is_short = first_unread
            .is_some_and(|next| is_pruned(self, frontier.cutoff(), to_come(next.reduced_cost)));
        if let Some(waypoints) = self.waypoints
            && waypoints.is_sparse
            && !is_short
        {
            return self.evaluate_beyond(waypoints, id, &node, [from, from], frontier);
        }
        for successor in &list.successors {
            if is_pruned(self, frontier.cutoff(), to_come(successor.reduced_cost)) {
                return;
            }
            let to = usize::from(successor.point);
            self.evaluate_unless_passing(id, &node, to, legs[to], frontier);
        }
        if list.others.is_infinite() || is_pruned(self, frontier.cutoff(), to_come(list.others)) {
            return;
        }
        // The list was too short, so the points that it leaves out are tried too, nearest first.
        for successor in &list.successors {
            self.is_listed[usize::from(successor.point)] = true;
        }
        for (to, leg) in self.paths.nearest(task.network, from) {
            if node.segment.length + leg > self.reach || is_pruned(self, frontier.cutoff(), leg) {
                break;
            }
            if !self.is_listed[to] {
                self.evaluate_unless_passing(id, &node, to, leg, frontier);
            }
        }
        for successor in &list.successors {
            self.is_listed[usize::from(successor.point)] = false;
        }
    }

    /// Evaluates the first unvisited point with a chance on each leg from `from` through `via`.
    fn evaluate_beyond(
        &mut self,
        waypoints: &Waypoints,
        id: u32,
        node: &Node,
        [from, via]: [usize; 2],
        frontier: &mut impl Frontier,
    ) {
        self.steps += DIRECT_STEPS;
        for to in waypoints.after(from, via) {
            let leg = self.task.network.leg(from, to);
            let is_new = !contains(self.tree.set(id), to);
            if is_new {
                self.evaluate(id, node, to, leg, frontier);
            }
            if !is_new || self.task.chances[to] == 0.0 {
                self.evaluate_beyond(waypoints, id, node, [from, to], frontier);
            }
        }
    }

    /// Skips a leg that passes an unvisited point with a chance, since stopping there is better.
    #[inline]
    fn evaluate_unless_passing(
        &mut self,
        id: u32,
        node: &Node,
        to: usize,
        leg: f64,
        frontier: &mut impl Frontier,
    ) {
        let is_open = |point| !contains(self.tree.set(id), point) && self.task.chances[point] > 0.0;
        let passed = self.waypoints.zip(node.point);
        if passed.is_some_and(|(waypoints, from)| waypoints.between(from.into(), to).any(is_open)) {
            self.steps += EVALUATE_STEPS;
        } else {
            self.evaluate(id, node, to, leg, frontier);
        }
    }

    /// Evaluates the route that goes on to `to`, both as a complete route and as a new branch.
    #[inline]
    fn evaluate(
        &mut self,
        id: u32,
        node: &Node,
        to: usize,
        leg: f64,
        frontier: &mut impl Frontier,
    ) {
        let task = &self.task;
        self.steps += EVALUATE_STEPS;
        let length = node.segment.length + leg;
        let reachability = self.reachability.as_ref();
        let to_end = reachability.map_or(0.0, |end| end.to_end[to]);
        if length + to_end * ROUND_DOWN > self.reach || contains(self.tree.set(id), to) {
            return;
        }
        let segment = node.segment.then(leg, task.stop(to));
        if task.may_end_at(to, length) && task.cost(segment, to) < self.to_beat() {
            let mut stops = self.tree.stops(id);
            stops.push(to);
            self.offer(&stops);
        }
        let stops_left = self.task.max_stops - usize::from(node.stops) - 1;
        if stops_left == 0 || self.task.destination == Some(to) {
            return;
        }
        let cutoff = self.to_beat().min(frontier.cutoff());
        let lagrangian = self.lagrangian.as_ref().map_or(0.0, |bound| {
            self.steps += EVALUATE_STEPS;
            segment.spent + node.segment.miss * bound.at(to, length, self.credit)
        });
        if lagrangian >= cutoff {
            return;
        }
        let departure = Departure {
            point: to,
            slack: (self.task.limit - length).max(0.0),
            to_end,
            stops_left,
            miss: segment.miss,
        };
        let set = self.tree.set(id);
        let visited = |other| contains(set, other);
        let reachability = self.reachability.as_ref();
        let closed = |other| {
            visited(other) || reachability.is_some_and(|end| end.is_out_of_reach(length, to, other))
        };
        let enough = cutoff - segment.spent;
        let to_come = self.heuristic.bound(departure, visited, closed, enough);
        let bound = segment.spent + to_come;
        if bound < cutoff {
            self.steps += KEEP_STEPS;
            frontier.add(Branch::new(bound.max(lagrangian), id, to));
        }
    }
}
