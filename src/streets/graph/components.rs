//! The connected components of the graph.
//!
//! A turn or a path is called free if it enters no destination-only street.

use super::adjacency::Adjacency;
use super::topology::{EdgeId, Topology};
use super::turns::{DESTINATION_ONLY_PENALTY, Turn};

const UNSEEN: u32 = u32::MAX;

pub struct Connectivity {
    /// The strongly connected components over free turns.
    strong: Components,
    /// The weakly connected components over all turns.
    weak: Components,
    /// For each edge, whether a free path leads from it to the largest strong component.
    reaches_largest: Vec<bool>,
    /// For each edge, whether a free path leads to it from that component.
    reached_from_largest: Vec<bool>,
    reaches_core: Vec<bool>,
    reached_from_core: Vec<bool>,
}

struct Components {
    of_edge: Vec<u32>,
    is_large: Vec<bool>,
    largest: u32,
}

impl Connectivity {
    /// The largest component counts as large, and so does any whose edges add up to `large_m`.
    pub fn new(
        topology: &Topology,
        out: &Adjacency<Turn>,
        into: &Adjacency<Turn>,
        large_m: f64,
    ) -> Self {
        let size = topology.edges.len();
        // Kosaraju's algorithm floods backward from the edges that a forward search finishes last.
        let roots = postorder(size, |edge| free_neighbours(out, edge))
            .into_iter()
            .rev();
        let strong =
            Components::flood(topology, large_m, roots, |edge| free_neighbours(into, edge));
        let weak = Components::flood(topology, large_m, topology.edge_ids(), |edge| {
            neighbours(out, edge).chain(neighbours(into, edge))
        });
        let is_in_largest = |&edge: &EdgeId| strong.of_edge[edge as usize] == strong.largest;
        let largest = || topology.edge_ids().filter(is_in_largest).take(1);
        let core = || topology.edge_ids().filter(|&edge| strong.is_in_large(edge));
        Self {
            reaches_largest: reachable(size, largest(), |edge| free_neighbours(into, edge)),
            reached_from_largest: reachable(size, largest(), |edge| free_neighbours(out, edge)),
            reaches_core: reachable(size, core(), |edge| neighbours(into, edge)),
            reached_from_core: reachable(size, core(), |edge| neighbours(out, edge)),
            strong,
            weak,
        }
    }

    /// Whether an edge is on a scrap of street that is joined to no large network.
    pub fn is_island(&self, edge: EdgeId) -> bool {
        !self.weak.is_in_large(edge)
    }

    /// Whether through traffic can both get to an edge and leave it.
    pub fn is_core(&self, edge: EdgeId) -> bool {
        self.strong.is_in_large(edge)
    }

    pub fn reaches_core(&self, edge: EdgeId) -> bool {
        self.reaches_core[edge as usize]
    }

    /// Whether an edge has no way out or no way in, like a ramp into an unmapped garage.
    pub fn is_stranded(&self, edge: EdgeId) -> bool {
        !self.reaches_core[edge as usize] || !self.reached_from_core[edge as usize]
    }

    /// Whether a free path leads from one edge to another through the largest strong component.
    pub fn has_free_path(&self, from: EdgeId, to: EdgeId) -> bool {
        self.reaches_largest[from as usize] && self.reached_from_largest[to as usize]
    }

    /// Whether the edges are all in one large strong component, so that free paths join them.
    pub fn share_component(&self, mut edges: impl Iterator<Item = EdgeId>) -> bool {
        let component = |edge: EdgeId| self.strong.of_edge[edge as usize];
        edges.next().is_some_and(|first| {
            self.is_core(first) && edges.all(|edge| component(edge) == component(first))
        })
    }
}

/// Returns for each edge whether a cab can drive on from it for ever, and come back to it, without
/// turning round or entering a destination-only street. That is false in a dead-end alley.
pub fn through_edges(
    topology: &Topology,
    out: &Adjacency<Turn>,
    into: &Adjacency<Turn>,
    large_m: f64,
) -> Vec<bool> {
    fn plain(turns: &Adjacency<Turn>, edge: EdgeId) -> impl Iterator<Item = EdgeId> {
        let turns = turns.of(edge).iter().filter(|turn| turn.is_through());
        turns.map(|turn| turn.edge)
    }
    let roots = postorder(topology.edges.len(), |edge| plain(out, edge));
    let strong = Components::flood(topology, large_m, roots.into_iter().rev(), |edge| {
        plain(into, edge)
    });
    let component = |edge: EdgeId| strong.of_edge[edge as usize];
    let is_on_cycle = |edge| plain(out, edge).any(|next| component(next) == component(edge));
    (topology
        .edge_ids()
        .map(|edge| strong.is_in_large(edge) && is_on_cycle(edge)))
    .collect()
}

impl Components {
    /// Makes one component of all that each root reaches and no earlier root did.
    fn flood<N: Iterator<Item = EdgeId>>(
        topology: &Topology,
        large_m: f64,
        roots: impl Iterator<Item = EdgeId>,
        neighbours: impl Fn(EdgeId) -> N,
    ) -> Self {
        let mut of_edge = vec![UNSEEN; topology.edges.len()];
        let mut lengths_m = Vec::new();
        for root in roots {
            if of_edge[root as usize] != UNSEEN {
                continue;
            }
            let mut length_m = 0.0;
            let mut stack = vec![root];
            while let Some(edge) = stack.pop() {
                if of_edge[edge as usize] == UNSEEN {
                    of_edge[edge as usize] = lengths_m.len() as u32;
                    length_m += topology.length_m(edge);
                    stack.extend(neighbours(edge));
                }
            }
            lengths_m.push(length_m);
        }
        let max_m = lengths_m.iter().copied().fold(0.0, f64::max);
        let large_m = max_m.min(large_m);
        let largest = lengths_m.iter().position(|&length| length == max_m);
        Self {
            of_edge,
            largest: largest.unwrap_or_default() as u32,
            is_large: lengths_m.iter().map(|&length| length >= large_m).collect(),
        }
    }

    fn is_in_large(&self, edge: EdgeId) -> bool {
        self.is_large[self.of_edge[edge as usize] as usize]
    }
}

fn neighbours(turns: &Adjacency<Turn>, edge: EdgeId) -> impl Iterator<Item = EdgeId> {
    turns.of(edge).iter().map(|turn| turn.edge)
}

fn free_neighbours(turns: &Adjacency<Turn>, edge: EdgeId) -> impl Iterator<Item = EdgeId> {
    let is_free = |turn: &&Turn| turn.penalty < DESTINATION_ONLY_PENALTY;
    turns.of(edge).iter().filter(is_free).map(|turn| turn.edge)
}

fn reachable<N: Iterator<Item = EdgeId>>(
    size: usize,
    starts: impl Iterator<Item = EdgeId>,
    neighbours: impl Fn(EdgeId) -> N,
) -> Vec<bool> {
    let mut is_reached = vec![false; size];
    let mut stack = Vec::from_iter(starts);
    while let Some(edge) = stack.pop() {
        if !std::mem::replace(&mut is_reached[edge as usize], true) {
            stack.extend(neighbours(edge));
        }
    }
    is_reached
}

/// Returns the edges in the order in which a depth-first search finishes them.
fn postorder<N: Iterator<Item = EdgeId>>(
    size: usize,
    neighbours: impl Fn(EdgeId) -> N,
) -> Vec<EdgeId> {
    let mut is_seen = vec![false; size];
    let mut is_first_visit = |edge: EdgeId| !std::mem::replace(&mut is_seen[edge as usize], true);
    let mut order = Vec::new();
    let mut stack = Vec::new();
    for root in 0..size as EdgeId {
        if is_first_visit(root) {
            stack.push((root, neighbours(root)));
        }
        while let Some((edge, successors)) = stack.last_mut() {
            if let Some(next) = successors.find(|&next| is_first_visit(next)) {
                stack.push((next, neighbours(next)));
            } else {
                order.push(*edge);
                stack.pop();
            }
        }
    }
    order
}
