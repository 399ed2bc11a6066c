//! A street graph together with its spatial index and its edge costs.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use sha2::{Digest, Sha256};

use super::graph::{Graph, Topology};
use super::osm::{self, MapError, Region};
use super::preference::{self, BlockChance};
use super::routing::{Costs, Metric, Router};
use super::snap::{Anchor, Purpose, Snap, StreetIndex};
use super::unusable::{UnusableStreet, UnusableStreets};
use crate::engine::Progress;
use crate::geo::great_circle::Position;
use crate::geo::heading::Heading;
use crate::geo::shape::Shape;
use crate::memory::MemoryBudget;

const BYTES_PER_VERTEX: usize = 110;
const BYTES_PER_EDGE: usize = 220;

pub struct StreetMap {
    pub graph: Graph,
    pub index: Arc<StreetIndex>,
    /// This says why the map may be incomplete.
    pub warning: Option<String>,
    by_distance: Costs,
    by_time: Costs,
    prefers_fares: bool,
    /// Positions are snapped on this map, so that a cab on a closed street is found there.
    before_closures: Option<Arc<Self>>,
    /// This is built only once a point turns out to lie off the usable streets.
    unusable: OnceLock<UnusableStreets>,
}

impl StreetMap {
    /// Reads the streets of a region, on the current rayon pool.
    pub fn read(path: &Path, region: &Region, budget: MemoryBudget) -> Result<Self, MapError> {
        Self::read_tracked(path, region, budget, &Progress::default())
    }

    /// Does the same as one stage of a build.
    pub fn read_tracked(
        path: &Path,
        region: &Region,
        budget: MemoryBudget,
        progress: &Progress,
    ) -> Result<Self, MapError> {
        let mut extract = osm::read(path, region, budget, progress)?;
        let warning = extract.warning.take();
        let graph = Graph::new(&extract)?;
        drop(extract);
        Ok(Self {
            index: Arc::new(StreetIndex::new(&graph)),
            before_closures: None,
            by_distance: Costs::new(&graph.topology, Metric::Distance, |_| 1.0),
            by_time: Costs::new(&graph.topology, Metric::Time, |_| 1.0),
            prefers_fares: false,
            unusable: OnceLock::new(),
            warning,
            graph,
        })
    }

    /// Makes paths prefer the blocks with more fares. They still report their true length and time.
    pub fn prefer_fares(&mut self, chances: &[BlockChance]) {
        let factors = preference::factors(&self.graph, &self.index, chances);
        let factor = |edge| factors[edge as usize];
        self.by_distance = Costs::new(self.topology(), Metric::Distance, factor);
        self.by_time = Costs::new(self.topology(), Metric::Time, factor);
        self.prefers_fares = true;
    }

    /// Estimates the map's memory, including the labels of the threads that search it.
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
        let map = self.before_closures.as_deref().unwrap_or(self);
        self.index.snap(&map.graph, at, heading, purpose)
    }

    /// The same map with the streets closed that the shapes cover. Edges keep their ids.
    pub fn without(self: &Arc<Self>, closed: &[&Shape]) -> Arc<Self> {
        let mut is_closed = vec![false; self.topology().segments.len()];
        for segment in closed.iter().flat_map(|shape| self.segments_covered(shape)) {
            is_closed[segment as usize] = true;
        }
        if !is_closed.contains(&true) {
            return Arc::clone(self);
        }
        Arc::new(Self {
            graph: self.graph.without(&is_closed),
            index: Arc::clone(&self.index),
            warning: None,
            by_distance: self.by_distance.clone(),
            by_time: self.by_time.clone(),
            prefers_fares: self.prefers_fares,
            before_closures: Some(Arc::clone(self)),
            unusable: OnceLock::new(),
        })
    }

    /// Returns those of a place's `anchors` that are open, or else the nearest ones that are.
    pub fn open_anchors(&self, at: Position, mut anchors: Vec<Anchor>) -> Vec<Anchor> {
        let is_open = |anchor: &Anchor| !self.graph.is_closed(anchor.edge);
        let is_core = |anchor: &Anchor| self.graph.connectivity.is_core(anchor.edge);
        if anchors.iter().all(is_open) || anchors.iter().any(|own| is_open(own) && is_core(own)) {
            anchors.retain(is_open);
            return anchors;
        }
        self.index.nearest_open(&self.graph, at).unwrap_or(anchors)
    }

    /// Finds the nearest street that is closed to taxis or cut off.
    pub fn nearest_unusable(&self, at: Position) -> Option<UnusableStreet> {
        let build = || UnusableStreets::new(&self.graph, self.index.plane);
        self.unusable.get_or_init(build).nearest(at)
    }

    /// Hashes everything that shapes an answer. The map's file format makes no difference.
    pub fn digest(&self) -> [u8; 32] {
        let topology = self.topology();
        let mut hash = Sha256::new();
        for name in &topology.names {
            hash.update(name);
            hash.update([0]);
        }
        for vertex in &topology.vertices {
            hash.update(vertex.place.lat.to_le_bytes());
            hash.update(vertex.place.lon.to_le_bytes());
        }
        for arm in &topology.closed_arms {
            let ends = [
                arm.place.lat,
                arm.place.lon,
                arm.towards.lat,
                arm.towards.lon,
            ];
            hash.update(ends.map(i32::to_le_bytes).as_flattened());
        }
        for edge in topology.edge_ids() {
            let segment = topology.segment_of(edge);
            let turns = self.graph.turns_out.of(edge);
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
                hash.update(turn.edge.to_le_bytes());
                hash.update(turn.penalty.to_le_bytes());
            }
        }
        hash.finalize().into()
    }
}
