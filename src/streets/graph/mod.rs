//! The streets as a graph whose vertices are directed edges and whose arcs are legal turns.
//!
//! `segments` cuts the ways at their junctions, which gives the `topology`. `restrictions` spells
//! out the sequences of edges that are forbidden, and `turns` joins the edges without them.
//! `components` tells the main network from islands and from streets that lead only one way.

mod adjacency;
mod components;
mod restrictions;
mod segments;
mod topology;
mod turns;

pub use adjacency::Adjacency;
pub use components::Connectivity;
pub use topology::{EdgeId, Topology};
pub use turns::{DESTINATION_ONLY_PENALTY, Turn};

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
        let reversed = turns.iter().map(|&(from, turn)| {
            let penalty = turn.penalty;
            let back = Turn {
                edge: from,
                penalty,
            };
            (turn.edge, back)
        });
        let turns_in = Adjacency::new(size, reversed.collect());
        let turns_out = Adjacency::new(size, turns);
        Ok(Self {
            connectivity: Connectivity::new(&topology, &turns_out, &turns_in),
            topology,
            turns_out,
            turns_in,
        })
    }
}
