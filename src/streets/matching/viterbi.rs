//! The Viterbi algorithm, which finds the cheapest path through the candidates of each fix.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::candidates::Candidate;
use super::drive::{Drive, MatchedFix, Observation};
use super::network::MatchingNetwork;
use crate::geo::plane::Metres;
use crate::streets::graph::EdgeId;
use crate::streets::snap::Anchor;

/// A state that costs this many metres of driving more than the best of its fix is dropped.
const BEAM_M: f32 = 200.0;
/// A fix this near the last one that was matched shows that the cab is standing.
const STANDING_M: f64 = 20.0;
/// The fixes of a standing cab may drift this far backward.
const DRIFT_M: f32 = 35.0;
/// A search between two fixes gives up at this multiple of their distance, plus `MAX_LOOP_M`.
const MAX_DETOUR: f32 = 2.0;
const MAX_LOOP_M: f32 = 500.0;
/// This bit marks a parent that is a state of the previous fix, not an edge.
const STATE: u32 = 1 << 31;
const NO_STATE: u32 = u32::MAX;

/// One place at which the cab may have been at one fix.
#[derive(Clone, Copy)]
struct State {
    edge: EdgeId,
    offset_m: f32,
    error_m: f32,
    emission_cost: f32,
    /// The cost of the best path to this state, including the emission cost.
    cost: f32,
    /// The state of the previous fix on that path.
    previous: u32,
    /// The edges entered since the previous state, last first, as a range of `Matcher::trail`.
    trail_start: u32,
    trail_end: u32,
}

/// What one search knows of an edge.
#[derive(Clone, Copy, Default)]
struct Label {
    /// The numbers of the search that set the cost, and of the last that had a target on the edge.
    reached_in: u32,
    target_in: u32,
    /// The cost at the start of the edge.
    cost: f32,
    parent: u32,
}

/// The scratch space of one thread.
pub struct Matcher<'a> {
    network: &'a MatchingNetwork<'a>,
    labels: Vec<Label>,
    search: u32,
    /// The A* queue. An entry has the bits of the estimate in its upper half and the edge below.
    open: BinaryHeap<Reverse<u64>>,
    candidates: Vec<Candidate>,
    /// The states that the next fix may have.
    targets: Vec<State>,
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

    /// Returns the drives that explain the observations. A drive ends where no street leads on.
    pub fn drives(&mut self, observations: &[Observation]) -> Vec<Drive> {
        let mut drives = Vec::new();
        let mut last: Option<Metres> = None;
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
                self.states.extend(self.targets.iter().map(|&target| State {
                    cost: target.emission_cost,
                    previous: NO_STATE,
                    ..target
                }));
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
            let segment = self.network.topology.segment(candidate.segment);
            let length_m = segment.length_m as f32;
            let along_m = candidate.along_m.min(length_m);
            for (edge, offset_m) in segment.edges.into_iter().zip([along_m, length_m - along_m]) {
                self.targets.extend(edge.map(|edge| State {
                    edge,
                    offset_m,
                    error_m: candidate.error_m,
                    emission_cost: candidate.cost,
                    cost: f32::INFINITY,
                    previous: NO_STATE,
                    trail_start: 0,
                    trail_end: 0,
                }));
            }
        }
    }

    /// Adds the states of the next fix, and returns whether a path leads to any of them.
    fn advance(&mut self, fix: Metres, straight_m: f32) -> bool {
        let links = &self.network.links;
        let goal = [fix.east as f32, fix.north as f32];
        self.begin_search();
        let mut best = straight_m * MAX_DETOUR + MAX_LOOP_M;
        for index in self.latest..self.states.len() {
            let from = self.states[index];
            let link = links[from.edge as usize];
            for target in on_edge(&mut self.targets, from.edge) {
                let ahead_m = target.offset_m - from.offset_m;
                let cost = from.cost + ahead_m.abs() * link.rate + target.emission_cost;
                if ahead_m >= -DRIFT_M && cost < target.cost {
                    target.cost = cost;
                    target.previous = index as u32;
                    best = best.min(cost);
                }
            }
            let cost = from.cost + (link.length_m - from.offset_m) * link.rate;
            self.relax(from.edge, index as u32 | STATE, cost, goal, &mut best);
        }
        while let Some(Reverse(entry)) = self.open.pop() {
            let estimate = f32::from_bits((entry >> 32) as u32);
            let edge = entry as u32;
            if estimate > best + BEAM_M {
                break;
            }
            let link = links[edge as usize];
            let cost = self.labels[edge as usize].cost + link.length_m * link.rate;
            // An entry is stale if the edge's label has fallen since it was queued.
            if cost + distance(link.end, goal) == estimate {
                self.relax(edge, edge, cost, goal, &mut best);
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
        for target in &self.targets {
            self.labels[target.edge as usize].target_in = self.search;
        }
    }

    /// Relaxes the turns at the end of an edge reached at `cost`, and lowers `best` at each target.
    #[inline]
    fn relax(&mut self, edge: EdgeId, parent: u32, cost: f32, goal: [f32; 2], best: &mut f32) {
        for &(next, turn_cost) in self.network.turns.of(edge) {
            let label = &mut self.labels[next as usize];
            let cost = cost + turn_cost;
            if label.reached_in == self.search && label.cost <= cost {
                continue;
            }
            label.reached_in = self.search;
            label.cost = cost;
            label.parent = parent;
            let link = self.network.links[next as usize];
            if label.target_in == self.search {
                for target in on_edge(&mut self.targets, next) {
                    let total = cost + target.offset_m * link.rate + target.emission_cost;
                    if total < target.cost {
                        target.cost = total;
                        target.previous = NO_STATE;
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
        if self.targets.iter().all(|target| target.cost > best) {
            return false;
        }
        self.latest = self.states.len();
        let is_in_beam = |target: &State| target.cost <= best + BEAM_M;
        for mut state in self.targets.iter().copied().filter(is_in_beam) {
            state.trail_start = self.trail.len() as u32;
            if state.previous == NO_STATE {
                let mut edge = state.edge;
                while edge & STATE == 0 {
                    self.trail.push(edge);
                    edge = self.labels[edge as usize].parent;
                }
                state.previous = edge & !STATE;
            }
            state.trail_end = self.trail.len() as u32;
            state.cost -= best;
            self.states.push(state);
        }
        true
    }

    /// Backtracks from the cheapest state of the latest fix to make a drive, and starts afresh.
    fn finish(&mut self) -> Option<Drive> {
        let latest = self.states[self.latest..].iter();
        let last = latest.min_by(|a, b| a.cost.total_cmp(&b.cost));
        let previous = |state: &&State| self.states.get(state.previous as usize);
        let mut states: Vec<_> = std::iter::successors(last, previous).collect();
        let topology = self.network.topology;
        let mut drive = Drive::default();
        drive.edges.push((states.last()?.edge, 0.0));
        let mut offset_m = 0.0_f64;
        let mut error_m = 0.0;
        for &(observation, has_states) in &self.observed {
            if let Some(state) = states.pop_if(|_| has_states) {
                let entered = &self.trail[state.trail_start as usize..state.trail_end as usize];
                for &edge in entered.iter().rev() {
                    let (last, start_m) = drive.edges[drive.edges.len() - 1];
                    drive.edges.push((edge, start_m + topology.length_m(last)));
                    offset_m = 0.0;
                }
                offset_m = offset_m.max(state.offset_m.into());
                error_m = state.error_m;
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
fn on_edge(states: &mut [State], edge: EdgeId) -> impl Iterator<Item = &mut State> {
    states.iter_mut().filter(move |state| state.edge == edge)
}

#[inline]
fn distance(a: [f32; 2], b: [f32; 2]) -> f32 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
}
