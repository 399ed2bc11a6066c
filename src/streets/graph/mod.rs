//! An edge-based graph: its vertices are directed edges of street, and its arcs are legal turns.
//!
//! `segments` cuts the ways at their junctions, which gives the `topology`. `restrictions` spells
//! out the sequences of edges that are forbidden, and `turns` joins the edges without them.
//! `u_turns` finds the sequences that turn round, which cost more.
//! `components` tells the main network from islands and from streets that lead only one way.
//! `closing` takes away the turns into streets that are closed for a while.

mod adjacency;
mod closing;
mod components;
mod restrictions;
mod segments;
mod topology;
mod turns;
mod u_turns;

use std::sync::Arc;

pub use adjacency::Adjacency;
pub use components::Connectivity;
pub use topology::{EdgeId, Segment, Topology};
pub use turns::{DESTINATION_ONLY_PENALTY, Turn};
pub use u_turns::{crossover_end, is_u_turn};

use super::osm::{Extract, MapError};

/// The largest component is a network, and so is any whose edges add up to this length.
const MIN_NETWORK_M: f64 = 40_000.0;

pub struct Graph {
    pub topology: Arc<Topology>,
    /// For each edge, the edges that may follow it.
    pub turns_out: Adjacency<Turn>,
    /// For each edge, the edges that it may follow.
    pub turns_in: Adjacency<Turn>,
    pub connectivity: Connectivity,
    min_network_m: f64,
    /// For each edge, whether a closure keeps routes from it. Empty without closures.
    closed: Vec<bool>,
}

impl Graph {
    pub fn new(extract: &Extract) -> Result<Self, MapError> {
        let (mut topology, origins) = segments::cut(extract);
        if topology.edges.is_empty() {
            return Err(MapError::NoStreets);
        }
        let forbidden = restrictions::forbidden(&topology, &origins, &extract.restrictions);
        let turns = turns::legal(&mut topology, &forbidden);
        Ok(Self::with_turns(Arc::new(topology), turns, MIN_NETWORK_M))
    }

    fn with_turns(topology: Arc<Topology>, turns: Vec<(EdgeId, Turn)>, min_network_m: f64) -> Self {
        let size = topology.edges.len();
        let reversed = |&(edge, turn): &(EdgeId, Turn)| (turn.edge, Turn { edge, ..turn });
        let turns_in = Adjacency::new(size, turns.iter().map(reversed).collect());
        let turns_out = Adjacency::new(size, turns);
        Self {
            connectivity: Connectivity::new(&topology, &turns_out, &turns_in, min_network_m),
            topology,
            turns_out,
            turns_in,
            min_network_m,
            closed: Vec::new(),
        }
    }

    /// Makes paths go up to 2 km round, where they would otherwise turn in a dead end.
    pub fn avoid_dead_ends(&mut self) {
        for turns in [&mut self.turns_out, &mut self.turns_in] {
            turns.items_mut().iter_mut().for_each(Turn::avoid_dead_end);
        }
    }

    /// Returns for each edge whether it is a through street, unlike a dead-end alley.
    pub fn through_edges(&self) -> Vec<bool> {
        components::through_edges(
            &self.topology,
            &self.turns_out,
            &self.turns_in,
            self.min_network_m,
        )
    }

    /// Returns the segments that are not on an island, each with its id.
    pub fn connected_segments(&self) -> impl Iterator<Item = (u32, &Segment)> {
        (0..).zip(&self.topology.segments).filter(|(_, segment)| {
            let mut edges = segment.edges.into_iter().flatten();
            edges.any(|edge| !self.connectivity.is_island(edge))
        })
    }
}
