//! An edge-based graph: its vertices are directed edges of street, and its arcs are legal turns.
//!
//! `segments` cuts the ways at their junctions, which gives the `topology`. `restrictions` spells
//! out the sequences of edges that are forbidden, and `turns` joins the edges without them.
//! `u_turns` finds the sequences that turn round, which cost more.
//! `components` tells the main network from islands and from streets that lead only one way.

mod adjacency;
mod components;
mod restrictions;
mod segments;
mod topology;
mod turns;
mod u_turns;

pub use adjacency::Adjacency;
pub use components::Connectivity;
pub use topology::{EdgeId, Segment, Topology};
pub use turns::{DESTINATION_ONLY_PENALTY, Turn};
pub use u_turns::{crossover_end, is_u_turn};

use super::osm::{Extract, MapError};

pub struct Graph {
    pub topology: Topology,
    /// For each edge, the edges that may follow it.
    pub turns_out: Adjacency<Turn>,
    /// For each edge, the edges that it may follow.
    pub turns_in: Adjacency<Turn>,
    pub connectivity: Connectivity,
}

impl Graph {
    pub fn new(extract: &Extract) -> Result<Self, MapError> {
        let (mut topology, origins) = segments::cut(extract);
        if topology.edges.is_empty() {
            return Err(MapError::NoStreets);
        }
        let forbidden = restrictions::forbidden(&topology, &origins, &extract.restrictions);
        let turns = turns::legal(&mut topology, &forbidden);
        let size = topology.edges.len();
        let reversed = |&(edge, turn): &(EdgeId, Turn)| (turn.edge, Turn { edge, ..turn });
        let turns_in = Adjacency::new(size, turns.iter().map(reversed).collect());
        let turns_out = Adjacency::new(size, turns);
        Ok(Self {
            connectivity: Connectivity::new(&topology, &turns_out, &turns_in),
            topology,
            turns_out,
            turns_in,
        })
    }

    /// Makes paths go up to 2 km round, where they would otherwise turn in a dead end.
    pub fn avoid_dead_ends(&mut self) {
        for turns in [&mut self.turns_out, &mut self.turns_in] {
            turns.items_mut().iter_mut().for_each(Turn::avoid_dead_end);
        }
    }

    /// Returns for each edge whether it is a through street, unlike a dead-end alley.
    pub fn through_edges(&self) -> Vec<bool> {
        components::through_edges(&self.topology, &self.turns_out, &self.turns_in)
    }

    /// Returns the segments that are not on an island, each with its id.
    pub fn connected_segments(&self) -> impl Iterator<Item = (u32, &Segment)> {
        (0..).zip(&self.topology.segments).filter(|(_, segment)| {
            let mut edges = segment.edges.into_iter().flatten();
            edges.any(|edge| !self.connectivity.is_island(edge))
        })
    }
}
