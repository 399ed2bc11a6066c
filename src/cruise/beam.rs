//! A beam search that grows routes edge by edge.
//!
//! Partial routes of about the same length are compared, and only the best few go on. The beam
//! narrows as the cab becomes less likely to be still empty, since later choices matter less.

use super::cost_to_go::CostToGo;
use super::demand::Site;
use super::finish::WaysToFinish;
use super::graph::{EdgeKey, Move};
use super::query::{CruiseQuery, Tuning};
use super::walk::{Progress, Streets};
use crate::streets::{Anchor, EdgeId, Path, Stretch};

/// Partial routes are compared each time that they have grown by this much.
const STEP_M: f64 = 100.0;
/// A moving cab cannot make a turn that is nearer than this.
const MIN_NOTICE_M: f64 = 40.0;
/// A route ends here, since whatever follows is almost sure not to be driven empty.
const MIN_WEIGHT: f64 = 1e-4;
/// A route ends after this many steps, however large its limit.
const MAX_STEPS: usize = 1_000;
/// This outweighs any gain, so that such a turn is taken only where the street forces it.
const SUDDEN_TURN_PENALTY: f64 = 1e6;

pub type NodeId = usize;

/// The last edge of a partial route.
#[derive(Clone, Copy)]
struct Node {
    parent: Option<NodeId>,
    edge: EdgeId,
    /// The part of the edge that is driven, as shares of its length.
    from: f64,
    to: f64,
    progress: Progress,
}

/// A node that may be kept, with the cost expected of the best route through it.
#[derive(Clone, Copy)]
pub struct Candidate {
    node: Node,
    pub score: f64,
}

/// A Bloom filter of a route's edges, which saves walking back along the route for most new ones.
#[derive(Clone, Copy, Default)]
struct EdgeFilter([u64; 8]);

impl EdgeFilter {
    fn bit(key: EdgeKey) -> (usize, u64) {
        ((key as usize >> 6) % 8, 1 << (key % 64))
    }

    fn with(mut self, key: EdgeKey) -> Self {
        let (word, mask) = Self::bit(key);
        self.0[word] |= mask;
        self
    }

    fn may_hold(&self, key: EdgeKey) -> bool {
        let (word, mask) = Self::bit(key);
        self.0[word] & mask != 0
    }
}

pub struct Beam<'a> {
    streets: Streets<'a>,
    query: &'a CruiseQuery<'a>,
    tuning: &'a Tuning,
    cost_to_go: &'a CostToGo,
    ways_to_finish: &'a WaysToFinish,
    nodes: Vec<(Node, EdgeFilter)>,
}

impl<'a> Beam<'a> {
    pub fn new(
        streets: Streets<'a>,
        query: &'a CruiseQuery<'a>,
        tuning: &'a Tuning,
        cost_to_go: &'a CostToGo,
        ways_to_finish: &'a WaysToFinish,
    ) -> Self {
        Self {
            streets,
            query,
            tuning,
            cost_to_go,
            ways_to_finish,
            nodes: Vec::new(),
        }
    }

    /// Returns the best whole route that begins at `start` and takes the `prefix` of moves, as far
    /// as the limit allows those.
    pub fn search(&mut self, start: Anchor, prefix: &[Move]) -> Option<Candidate> {
        let mut frontier = Frontier::default();
        self.enter(
            &mut frontier,
            None,
            start.edge,
            self.streets.graph.share(start),
            Progress::START,
        );
        for &next in prefix {
            let Some(last) = frontier.open.pop() else {
                break;
            };
            let parent = self.keep(last.node);
            self.take(&mut frontier, parent, next, true);
            if frontier.open.is_empty() && self.query.finish.is_some() {
                // The finish would be out of reach from there.
                frontier.open.push(last);
                break;
            }
        }
        if let Some(&first) = frontier
            .open
            .first()
            .filter(|_| self.query.finish.is_some())
        {
            // This makes sure of a route to the finish, whichever others the beam drops.
            self.end_directly(&mut frontier, first.node);
        }

        let mut steps = vec![std::mem::take(&mut frontier.open)];
        let mut step = 0;
        let first_length = steps[0]
            .first()
            .map_or(0.0, |first| first.node.progress.length);
        while let Some(candidates) = steps.get_mut(step).map(std::mem::take) {
            for node in self.select(candidates) {
                if step >= MAX_STEPS || node.progress.weight < MIN_WEIGHT {
                    self.end_directly(&mut frontier, node);
                } else {
                    self.expand(&mut frontier, node);
                }
            }
            step += 1;
            for candidate in frontier.open.drain(..) {
                let by_length = (candidate.node.progress.length - first_length) / STEP_M;
                let due = (by_length as usize).min(MAX_STEPS).max(step);
                steps.resize_with(steps.len().max(due + 1), Vec::new);
                steps[due].push(candidate);
            }
        }
        frontier.best
    }

    /// Returns the way that a candidate drives.
    pub fn path(&self, candidate: &Candidate) -> Path {
        let topology = self.streets.graph.map.topology();
        let stretch = |node: &Node| {
            let length_m = topology.length_m(node.edge);
            Stretch {
                edge: node.edge,
                offsets: node.from * length_m..node.to * length_m,
            }
        };
        let mut stretches = vec![stretch(&candidate.node)];
        stretches.extend(self.ancestors(candidate.node.parent).map(stretch));
        stretches.reverse();
        Path { stretches }
    }

    /// Picks the nodes of one step that go on. Of those on one edge only the best does, since the
    /// beam would otherwise fill with small variations of one route.
    fn select(&self, mut candidates: Vec<Candidate>) -> Vec<Node> {
        candidates.sort_unstable_by(|a, b| a.score.total_cmp(&b.score));
        let weight = candidates
            .first()
            .map_or(0.0, |best| best.node.progress.weight);
        let width = (self.tuning.width as f64 * weight).max(self.tuning.min_width as f64);
        let width = (width * self.query.effort).ceil().max(1.0) as usize;
        let is_crowded = candidates.len() > width;
        let mut selected: Vec<Node> = Vec::new();
        for Candidate { node, .. } in candidates {
            if selected.len() == width {
                break;
            }
            if !is_crowded || selected.iter().all(|other| other.edge != node.edge) {
                selected.push(node);
            }
        }
        selected
    }

    fn expand(&mut self, frontier: &mut Frontier, node: Node) {
        let parent = self.keep(node);
        let moves = self.streets.graph.moves.of(node.edge);
        let to_finish = self.ways_to_finish.after(node.edge).map(|way| way.next);
        for &next in moves {
            if !next.is_detour || Some(next.edge) == to_finish {
                self.take(frontier, parent, next, false);
            }
        }
        if moves.is_empty() && self.query.finish.is_none() {
            self.end(frontier, node);
        }
    }

    /// Ends a route at a node, or by the shortest way from there if it has a finish.
    fn end_directly(&mut self, frontier: &mut Frontier, mut node: Node) {
        if self.query.finish.is_none() {
            return self.end(frontier, node);
        }
        let mut direct = Frontier::default();
        while let Some(way) = self.ways_to_finish.after(node.edge) {
            let mut moves = self.streets.graph.moves.of(node.edge).iter();
            let Some(&next) = moves.find(|next| next.edge == way.next) else {
                break;
            };
            let parent = self.keep(node);
            self.take(&mut direct, parent, next, false);
            match (direct.best, direct.open.pop()) {
                (Some(whole), _) => return frontier.offer(whole),
                (None, Some(onward)) => node = onward.node,
                (None, None) => break,
            }
        }
    }

    /// Makes one move from a kept node. A move `is_expected` if the driver already knows of it.
    fn take(&self, frontier: &mut Frontier, parent: NodeId, next: Move, is_expected: bool) {
        let mut progress = self.nodes[parent].0.progress;
        if next.is_awkward {
            progress.penalise(self.tuning.awkward_m);
        } else if next.is_turn {
            progress.penalise(self.tuning.turn_m);
        }
        if next.is_turn && !is_expected && self.query.is_moving && progress.length < MIN_NOTICE_M {
            progress.cost += SUDDEN_TURN_PENALTY;
        }
        self.enter(frontier, Some(parent), next.edge, 0.0, progress);
    }

    /// Drives an edge from a share of its length on. That may give a whole route, which ends at the
    /// limit or the finish, and a partial one, which reaches the end of the edge.
    fn enter(
        &self,
        frontier: &mut Frontier,
        parent: Option<NodeId>,
        edge: EdgeId,
        from: f64,
        before: Progress,
    ) {
        let graph = self.streets.graph;
        let length = graph.length(self.query.metric, edge);
        let left = self.query.limit - before.length;
        let fits = |to: f64| (to - from) * length <= left;
        let key = graph.key(edge);
        let (visits, passed_from) = self.earlier_visits(parent, key);
        let revisit = match visits {
            0 => 0.0,
            1 => self.tuning.revisit,
            _ => self.tuning.circling,
        };
        let node = |to: f64, last_stop: Option<u32>| {
            let mut progress = before;
            progress.penalise(revisit * (to - from) * length);
            let chance = |site: &Site, length: f64| {
                let is_new = graph.share(site.anchor) < passed_from && self.query.may_stop_at(site);
                if is_new || Some(site.place) == last_stop {
                    self.query.chance(site, length)
                } else {
                    0.0
                }
            };
            Node {
                parent,
                edge,
                from,
                to,
                progress: self.streets.walk(progress, edge, from..=to, chance),
            }
        };

        let mut length_to_finish = 0.0;
        if let Some(finish) = self.query.finish {
            let here = finish.anchors.iter().filter(|anchor| anchor.edge == edge);
            for to in here
                .map(|&anchor| graph.share(anchor))
                .filter(|&to| to >= from && fits(to))
            {
                self.end(frontier, node(to, finish.place));
            }
            let way = self.ways_to_finish.after(edge);
            length_to_finish = way.map_or(f64::INFINITY, |way| way.length);
        } else if !fits(1.0) {
            self.end(frontier, node(from + left / length, None));
        }
        if (1.0 - from) * length + length_to_finish <= left {
            let node = node(1.0, None);
            let score = self.score(node.progress, self.cost_to_go.after(edge));
            frontier.open.push(Candidate { node, score });
        }
    }

    /// Offers a whole route. As in Formula (1), a cab that found no fare pays for the whole limit.
    fn end(&self, frontier: &mut Frontier, node: Node) {
        let score = self.score(node.progress, self.streets.horizon);
        frontier.offer(Candidate { node, score });
    }

    /// The cost to go is for a cab that never gives up, so it is cut to what is left of the limit.
    fn score(&self, progress: Progress, to_go: f64) -> f64 {
        let left = (self.query.limit - progress.length).max(0.0);
        let to_go = to_go.max(1e-9);
        progress.cost - progress.weight * to_go * (-left / to_go).exp_m1()
    }

    /// Counts how often the cab will have driven an edge, lately or on the route up to `last`. Also
    /// returns the share from which the route has driven it, which is infinite if it has not.
    fn earlier_visits(&self, last: Option<NodeId>, key: EdgeKey) -> (usize, f64) {
        let driven = self.query.driven;
        let lately = &driven[driven.partition_point(|&other| other < key)..];
        let mut visits = lately.iter().take_while(|&&other| other == key).count();
        let mut passed_from = f64::INFINITY;
        let last = last.filter(|&last| self.nodes[last].1.may_hold(key));
        for node in self
            .ancestors(last)
            .filter(|node| self.streets.graph.key(node.edge) == key)
        {
            visits += 1;
            passed_from = passed_from.min(node.from);
        }
        (visits, passed_from)
    }

    fn ancestors(&self, last: Option<NodeId>) -> impl Iterator<Item = &Node> {
        let node = |id: NodeId| &self.nodes[id].0;
        std::iter::successors(last.map(node), move |child| child.parent.map(node))
    }

    fn keep(&mut self, node: Node) -> NodeId {
        let edges = node
            .parent
            .map(|parent| self.nodes[parent].1)
            .unwrap_or_default();
        self.nodes
            .push((node, edges.with(self.streets.graph.key(node.edge))));
        self.nodes.len() - 1
    }
}

#[derive(Default)]
struct Frontier {
    /// The partial routes that the latest moves gave.
    open: Vec<Candidate>,
    /// The best whole route so far.
    best: Option<Candidate>,
}

impl Frontier {
    fn offer(&mut self, whole: Candidate) {
        if self.best.is_none_or(|best| whole.score < best.score) {
            self.best = Some(whole);
        }
    }
}
