//! Finds the cheapest way through the candidates of one fix after another.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::candidates::Candidate;
use super::drive::{Drive, MatchedFix, Observation};
use super::network::MatchingNetwork;
use crate::geo::plane::Metres;
use crate::streets::graph::EdgeId;
use crate::streets::snap::Anchor;

/// A state this much dearer than the best of its fix is dropped. Costs are metres of driving.
const BEAM_M: f32 = 200.0;
/// A fix this near the last one that was matched shows a cab that stands.
const STANDING_M: f64 = 20.0;
/// How far the fixes of a cab that stands may drift backward.
const DRIFT_M: f32 = 35.0;
/// The way between two fixes is sought up to so many straight lines, and so many metres more.
const MOST_DETOUR: f32 = 2.0;
const MOST_LOOP_M: f32 = 500.0;
/// Marks a parent that is a state of the fix before.
const STATE: u32 = 1 << 31;

/// One place at which the cab may have been at one fix.
#[derive(Clone, Copy)]
struct State {
    edge: EdgeId,
    offset_m: f32,
    error_m: f32,
    cost: f32,
    /// The state that it came from.
    before: u32,
    /// The edges entered since then, last first, as a part of `Matcher::trail`.
    trail: (u32, u32),
}

/// What one search knows of an edge.
#[derive(Clone, Copy, Default)]
struct Label {
    /// The search that set the cost, and the one that the edge is a target of.
    reached_in: u32,
    wanted_in: u32,
    /// At the start of the edge.
    cost: f32,
    parent: u32,
}

/// The scratch space of one thread.
pub struct Matcher<'a> {
    network: &'a MatchingNetwork<'a>,
    labels: Vec<Label>,
    search: u32,
    open: BinaryHeap<Reverse<u64>>,
    candidates: Vec<Candidate>,
    /// The states that the next fix may have, each with the cost of its distance from the fix.
    targets: Vec<(State, f32)>,
    states: Vec<State>,
    /// Where the states of the latest fix begin.
    latest: usize,
    trail: Vec<EdgeId>,
    /// Each observation on the current drive, and whether it has states of its own.
    observed: Vec<(usize, bool)>,
}

impl<'a> Matcher<'a> {
    pub fn new(network: &'a MatchingNetwork<'a>) -> Self {
        Self {
            network,
            labels: vec![Label::default(); network.links.len()],
            search: 0,
            open: BinaryHeap::new(),
            candidates: Vec::new(),
            targets: Vec::new(),
            states: Vec::new(),
            latest: 0,
            trail: Vec::new(),
            observed: Vec::new(),
        }
    }

    /// The drives that explain the observations, in order. One ends wherever no street leads on.
    pub fn drives(&mut self, observations: &[Observation]) -> Vec<Drive> {
        let (mut drives, mut last) = (Vec::new(), None::<Metres>);
        for (index, observation) in observations.iter().enumerate() {
            let fix = self.network.plane.project(observation.place);
            let moved_m = last.map(|last| last.distance(fix));
            if moved_m.is_some_and(|metres| metres < STANDING_M) {
                self.observed.push((index, false));
                continue;
            }
            self.find_targets(fix);
            if self.targets.is_empty() {
                continue;
            }
            if !moved_m.is_some_and(|metres| self.advance(fix, metres as f32)) {
                drives.extend(self.finish());
                let first = |&(state, cost): &(State, f32)| State {
                    cost,
                    before: u32::MAX,
                    ..state
                };
                self.states.extend(self.targets.iter().map(first));
            }
            self.observed.push((index, true));
            last = Some(fix);
        }
        drives.extend(self.finish());
        drives
    }

    fn find_targets(&mut self, fix: Metres) {
        self.network.grid.find(fix, &mut self.candidates);
        self.targets.clear();
        for candidate in &self.candidates {
            let segment = &self.network.topology.segments[candidate.segment as usize];
            let length_m = segment.length_m as f32;
            let along_m = candidate.along_m.min(length_m);
            for (edge, offset_m) in segment.edges.into_iter().zip([along_m, length_m - along_m]) {
                let state = edge.map(|edge| State {
                    edge,
                    offset_m,
                    error_m: candidate.error_m,
                    cost: f32::INFINITY,
                    before: u32::MAX,
                    trail: (0, 0),
                });
                self.targets.extend(state.map(|it| (it, candidate.cost)));
            }
        }
    }

    /// Adds the states of the next fix. False if no way leads to any of them.
    fn advance(&mut self, fix: Metres, straight_m: f32) -> bool {
        let (links, goal) = (&self.network.links, [fix.east as f32, fix.north as f32]);
        self.begin_search();
        let mut best = straight_m * MOST_DETOUR + MOST_LOOP_M;
        for index in self.latest..self.states.len() {
            let (from, before) = (self.states[index], index as u32);
            let link = links[from.edge as usize];
            for (target, emission) in self.targets.iter_mut().filter(|it| it.0.edge == from.edge) {
                let ahead_m = target.offset_m - from.offset_m;
                let cost = from.cost + ahead_m.abs() * link.rate + *emission;
                if ahead_m >= -DRIFT_M && cost < target.cost {
                    (target.cost, target.before) = (cost, before);
                    best = best.min(cost);
                }
            }
            let cost = from.cost + (link.length_m - from.offset_m) * link.rate;
            self.leave(from.edge, before | STATE, cost, goal, &mut best);
        }
        while let Some(Reverse(entry)) = self.open.pop() {
            let (estimate, edge) = (f32::from_bits((entry >> 32) as u32), entry as u32);
            if estimate > best + BEAM_M {
                break;
            }
            let (link, label) = (links[edge as usize], self.labels[edge as usize]);
            let cost = label.cost + link.length_m * link.rate;
            if cost + distance(link.end, goal) == estimate {
                self.leave(edge, edge, cost, goal, &mut best);
            }
        }
        self.keep_targets(best)
    }

    fn begin_search(&mut self) {
        self.search = self.search.checked_add(1).unwrap_or_else(|| {
            self.labels.fill(Label::default());
            1
        });
        self.open.clear();
        for (target, _) in &self.targets {
            self.labels[target.edge as usize].wanted_in = self.search;
        }
    }

    /// Goes on from the end of an edge, reached at `cost`, and lowers `best` at each target.
    #[inline]
    fn leave(&mut self, edge: EdgeId, parent: u32, cost: f32, goal: [f32; 2], best: &mut f32) {
        for &(next, turn) in self.network.turns.of(edge) {
            let (label, cost) = (&mut self.labels[next as usize], cost + turn);
            if label.reached_in == self.search && label.cost <= cost {
                continue;
            }
            (label.reached_in, label.cost, label.parent) = (self.search, cost, parent);
            let link = self.network.links[next as usize];
            if label.wanted_in == self.search {
                for (target, emission) in self.targets.iter_mut().filter(|it| it.0.edge == next) {
                    let total = cost + target.offset_m * link.rate + *emission;
                    if total < target.cost {
                        (target.cost, target.before) = (total, u32::MAX);
                        *best = best.min(total);
                    }
                }
            }
            let estimate = cost + link.length_m * link.rate + distance(link.end, goal);
            if estimate <= *best + BEAM_M {
                let entry = u64::from(estimate.to_bits()) << 32 | u64::from(next);
                self.open.push(Reverse(entry));
            }
        }
    }

    /// Makes states of the targets within the beam, and notes how the search got to each.
    fn keep_targets(&mut self, best: f32) -> bool {
        if self.targets.iter().all(|(target, _)| target.cost > best) {
            return false;
        }
        self.latest = self.states.len();
        for &(mut state, _) in self.targets.iter().filter(|it| it.0.cost <= best + BEAM_M) {
            let start = self.trail.len() as u32;
            if state.before == u32::MAX {
                let mut edge = state.edge;
                while edge & STATE == 0 {
                    self.trail.push(edge);
                    edge = self.labels[edge as usize].parent;
                }
                state.before = edge & !STATE;
            }
            state.trail = (start, self.trail.len() as u32);
            state.cost -= best;
            self.states.push(state);
        }
        true
    }

    /// Spells out the cheapest way to the latest fix, and starts afresh.
    fn finish(&mut self) -> Option<Drive> {
        let latest = self.states[self.latest..].iter();
        let last = latest.min_by(|a, b| a.cost.total_cmp(&b.cost));
        let backward = std::iter::successors(last, |it| self.states.get(it.before as usize));
        let mut states: Vec<_> = backward.collect();
        let (topology, mut drive) = (self.network.topology, Drive::default());
        drive.edges.push((states.last()?.edge, 0.0));
        let (mut offset_m, mut error_m) = (0.0_f64, 0.0);
        for &(observation, has_states) in &self.observed {
            if let Some(state) = states.pop_if(|_| has_states) {
                let entered = &self.trail[state.trail.0 as usize..state.trail.1 as usize];
                for &edge in entered.iter().rev() {
                    let (last, start_m) = drive.edges[drive.edges.len() - 1];
                    drive.edges.push((edge, start_m + topology.length_m(last)));
                    offset_m = 0.0;
                }
                (offset_m, error_m) = (offset_m.max(state.offset_m.into()), state.error_m);
            }
            let step = drive.edges.len() - 1;
            let (edge, start_m) = drive.edges[step];
            offset_m = offset_m.min(topology.length_m(edge));
            drive.fixes.push(MatchedFix {
                observation,
                anchor: Anchor { edge, offset_m },
                step,
                driven_m: start_m + offset_m,
                error_m,
            });
        }
        self.latest = 0;
        self.states.clear();
        self.trail.clear();
        self.observed.clear();
        Some(drive)
    }
}

#[inline]
fn distance(a: [f32; 2], b: [f32; 2]) -> f32 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
}
