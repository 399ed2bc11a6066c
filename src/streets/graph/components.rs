//! Which edges can be reached from which.

use super::adjacency::Adjacency;
use super::topology::{EdgeId, Topology};
use super::turns::{DESTINATION_ONLY_PENALTY, Turn};

/// A part with this much street, counting both directions, is a network even if not the largest.
const LEAST_NETWORK_M: f64 = 40_000.0;
const UNSEEN: u32 = u32::MAX;

pub struct Connectivity {
    /// Edges share a number if each leads to the other, with no destination-only street entered.
    strong: Components,
    /// Edges share a number if any turns join them, in either direction.
    weak: Components,
    /// Whether an edge leads to the largest strong component, with no such street entered.
    leads_in: Vec<bool>,
    /// Whether that component leads to the edge in the same way.
    is_led_to: Vec<bool>,
    is_stranded: Vec<bool>,
}

struct Components {
    of_edge: Vec<u32>,
    is_large: Vec<bool>,
    largest: u32,
}

impl Connectivity {
    pub fn new(topology: &Topology, out: &Adjacency<Turn>, into: &Adjacency<Turn>) -> Self {
        let all = 0..topology.edges.len() as EdgeId;
        let neighbours = |edge| out.of(edge).iter().chain(into.of(edge)).map(|it| it.edge);
        let predecessors = |edge| into.of(edge).iter().filter(is_free).map(|it| it.edge);
        // Kosaraju's algorithm: flood backward, from the edges that a forward search leaves last.
        let roots = finishing_order(all.len(), out).into_iter().rev();
        let strong = Components::flood(topology, roots, predecessors);
        let hub = all
            .clone()
            .find(|&it| strong.of_edge[it as usize] == strong.largest);
        let core = all.clone().filter(|&edge| strong.is_in_large(edge));
        let [can_leave, can_enter] =
            [into, out].map(|turns| reached(all.len(), core.clone(), turns, |_| true));
        let both = can_leave.into_iter().zip(can_enter);
        Self {
            leads_in: reached(all.len(), hub.into_iter(), into, is_free),
            is_led_to: reached(all.len(), hub.into_iter(), out, is_free),
            is_stranded: both.map(|(leave, enter)| !(leave && enter)).collect(),
            strong,
            weak: Components::flood(topology, all, neighbours),
        }
    }

    /// A scrap of street that is joined to no network.
    pub fn is_island(&self, edge: EdgeId) -> bool {
        !self.weak.is_in_large(edge)
    }

    /// Through traffic can both get to it and leave it.
    pub fn is_core(&self, edge: EdgeId) -> bool {
        self.strong.is_in_large(edge)
    }

    /// It has no way out or no way in, like a ramp into a garage whose inside is not mapped.
    pub fn is_stranded(&self, edge: EdgeId) -> bool {
        self.is_stranded[edge as usize]
    }

    /// If so, a path from the one to the other needs to enter no destination-only street.
    pub fn leads_freely(&self, from: EdgeId, to: EdgeId) -> bool {
        self.leads_in[from as usize] && self.is_led_to[to as usize]
    }

    /// If so, no path between these edges needs to enter a destination-only street.
    pub fn are_freely_joined(&self, mut edges: impl Iterator<Item = EdgeId>) -> bool {
        let component = |edge: EdgeId| self.strong.of_edge[edge as usize];
        let first = edges.next().map(component);
        first.is_some_and(|first| {
            self.strong.is_large[first as usize] && edges.all(|edge| component(edge) == first)
        })
    }
}

impl Components {
    fn flood<N: Iterator<Item = EdgeId>>(
        topology: &Topology,
        roots: impl Iterator<Item = EdgeId>,
        neighbours: impl Fn(EdgeId) -> N,
    ) -> Self {
        let mut of_edge = vec![UNSEEN; topology.edges.len()];
        let (mut lengths_m, mut open) = (Vec::new(), Vec::new());
        for root in roots {
            let (mut length_m, mut size) = (0.0, 0);
            open.push(root);
            while let Some(edge) = open.pop() {
                if of_edge[edge as usize] == UNSEEN {
                    of_edge[edge as usize] = lengths_m.len() as u32;
                    length_m += topology.length_m(edge);
                    size += 1;
                    open.extend(neighbours(edge));
                }
            }
            if size > 0 {
                lengths_m.push(length_m);
            }
        }
        let most_m = lengths_m.iter().copied().fold(0.0, f64::max);
        let enough_m = most_m.min(LEAST_NETWORK_M);
        Self {
            of_edge,
            largest: lengths_m.iter().take_while(|&&it| it < most_m).count() as u32,
            is_large: lengths_m.iter().map(|&it| it >= enough_m).collect(),
        }
    }

    fn is_in_large(&self, edge: EdgeId) -> bool {
        self.is_large[self.of_edge[edge as usize] as usize]
    }
}

fn is_free(turn: &&Turn) -> bool {
    turn.penalty < DESTINATION_ONLY_PENALTY
}

fn reached(
    size: usize,
    starts: impl Iterator<Item = EdgeId>,
    turns: &Adjacency<Turn>,
    may_take: fn(&&Turn) -> bool,
) -> Vec<bool> {
    let (mut is_reached, mut open) = (vec![false; size], Vec::from_iter(starts));
    while let Some(edge) = open.pop() {
        if !std::mem::replace(&mut is_reached[edge as usize], true) {
            open.extend(turns.of(edge).iter().filter(may_take).map(|it| it.edge));
        }
    }
    is_reached
}

/// The edges in the order in which a depth-first search is done with them.
fn finishing_order(size: usize, out: &Adjacency<Turn>) -> Vec<EdgeId> {
    let (mut is_seen, mut order, mut stack) = (vec![false; size], Vec::new(), Vec::new());
    let mut is_new = |edge: EdgeId| !std::mem::replace(&mut is_seen[edge as usize], true);
    let frame = |edge| (edge, out.of(edge).iter().filter(is_free));
    for root in 0..size as EdgeId {
        stack.extend(is_new(root).then(|| frame(root)));
        while let Some((edge, turns)) = stack.last_mut() {
            match turns.find(|turn| is_new(turn.edge)) {
                Some(turn) => stack.push(frame(turn.edge)),
                None => {
                    order.push(*edge);
                    stack.pop();
                }
            }
        }
    }
    order
}
