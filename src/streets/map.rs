//! The streets of one file, ready to be asked.

use std::path::Path;

use sha2::{Digest, Sha256};

use super::graph::{Graph, Topology};
use super::osm::{self, MapError, Region};
use super::preference::{self, BlockChance};
use super::routing::{Costs, Metric, Router};
use super::snap::{Purpose, Snap, StreetIndex};
use crate::geo::great_circle::Position;
use crate::geo::heading::Heading;

const BYTES_PER_VERTEX: usize = 110;
const BYTES_PER_EDGE: usize = 220;

pub struct StreetMap {
    pub graph: Graph,
    pub index: StreetIndex,
    by_distance: Costs,
    by_time: Costs,
    prefers_fares: bool,
}

impl StreetMap {
    /// Reads the streets of a region, on the current rayon pool, unless they need over `room` bytes.
    pub fn read(path: &Path, region: &Region, room: u64) -> Result<Self, MapError> {
        let graph = Graph::new(&osm::read(path, region, room)?)?;
        Ok(Self {
            index: StreetIndex::new(&graph),
            by_distance: Costs::new(&graph.topology, Metric::Distance, |_| 1.0),
            by_time: Costs::new(&graph.topology, Metric::Time, |_| 1.0),
            prefers_fares: false,
            graph,
        })
    }

    /// Has paths prefer the blocks with more fares. What they report stays true.
    pub fn prefer_fares(&mut self, chances: &[BlockChance]) {
        let factors = preference::factors(&self.graph, &self.index, chances);
        let costs = |metric| Costs::new(&self.graph.topology, metric, |it| factors[it as usize]);
        (self.by_distance, self.by_time) = (costs(Metric::Distance), costs(Metric::Time));
        self.prefers_fares = true;
    }

    /// About the memory that it holds, with the labels of the threads that search it.
    pub fn bytes(&self) -> u64 {
        let topology = self.topology();
        (topology.vertices.len() * BYTES_PER_VERTEX + topology.edges.len() * BYTES_PER_EDGE) as u64
    }

    pub fn topology(&self) -> &Topology {
        &self.graph.topology
    }

    pub fn router(&self, metric: Metric) -> Router<'_> {
        let costs = match metric {
            Metric::Distance => &self.by_distance,
            Metric::Time => &self.by_time,
        };
        Router {
            graph: &self.graph,
            costs,
        }
    }

    pub fn snap(&self, at: Position, heading: Option<Heading>, purpose: Purpose) -> Option<Snap> {
        self.index.snap(&self.graph, at, heading, purpose)
    }

    /// A hash of all that shapes an answer. It is the same for any format of the same map.
    pub fn digest(&self) -> [u8; 32] {
        let (topology, mut hash) = (self.topology(), Sha256::new());
        for name in &topology.names {
            hash.update(name);
            hash.update([0]);
        }
        for vertex in &topology.vertices {
            hash.update(
                [vertex.place.lat, vertex.place.lon]
                    .map(i32::to_le_bytes)
                    .as_flattened(),
            );
        }
        for edge in 0..topology.edges.len() as u32 {
            let (segment, turns) = (topology.segment_of(edge), self.graph.turns_out.of(edge));
            let facts = [
                segment.vertices.end as u32,
                segment.name,
                topology.speed_kmh(edge).to_bits(),
                u32::from(topology.edge(edge).is_reversed),
                u32::from(segment.road.is_roundabout),
                u32::from(segment.road.allows_pickups()),
                turns.len() as u32,
            ];
            hash.update(facts.map(u32::to_le_bytes).as_flattened());
            if self.prefers_fares {
                hash.update(self.by_distance.of(edge).to_le_bytes());
            }
            for turn in turns {
                hash.update(
                    [turn.edge, turn.penalty]
                        .map(u32::to_le_bytes)
                        .as_flattened(),
                );
            }
        }
        hash.finalize().into()
    }
}
