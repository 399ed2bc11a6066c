//! The street map in the form that the search reads. All periods share it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::geo::plane::Metres;
use crate::streets::{Adjacency, Anchor, EdgeId, Metric, StreetMap};

/// Seconds at the map's own speeds are scaled by this, so that penalties in metres suit them too.
pub const UNITS_PER_SECOND: f64 = 8.0;
/// A driver must steer for a change of direction of more than this many degrees.
const MIN_TURN_DEGREES: f32 = 30.0;
/// So many consecutive edges form a cell. Their ids follow the ground, so a cell is a district.
/// A copy of an edge is in the cell of its original.
const CELL_EDGES: usize = 1_024;

/// Names an edge by where it lies, so that it survives a rebuild and means the same to all replicas.
pub type EdgeKey = u32;

/// A legal way on from the end of an edge.
#[derive(Clone, Copy)]
pub struct Move {
    pub edge: EdgeId,
    pub is_turn: bool,
    /// Whether the move turns round, passes a gate, or enters a street that is only for those going there.
    pub is_awkward: bool,
    /// Whether the move leaves the through streets, as into a dead-end alley.
    pub is_detour: bool,
}

pub struct CruiseGraph {
    /// This tells the graph from that of an earlier build, whose tables may still be cached.
    pub(super) id: u64,
    pub map: Arc<StreetMap>,
    pub(super) moves: Adjacency<Move>,
    /// Whether a cab can both reach and leave each edge with no awkward move.
    pub(super) is_through: Vec<bool>,
    metres: Vec<f64>,
    scaled_seconds: Vec<f64>,
    keys: Vec<EdgeKey>,
    pub(super) cell_edges: Adjacency<EdgeId>,
    pub(super) cell_centres: Vec<Metres>,
}

impl CruiseGraph {
    pub fn new(map: Arc<StreetMap>) -> Self {
        let topology = map.topology();
        let is_through = map.graph.through_edges();
        let mut moves = Vec::new();
        for from in topology.edge_ids() {
            for turn in map.graph.turns_out.of(from) {
                let is_awkward = turn.penalty > 0;
                let stays_through = is_through[turn.edge as usize] && turn.is_through();
                let next = Move {
                    edge: turn.edge,
                    is_turn: topology.turn_angle(from, turn.edge).abs() > MIN_TURN_DEGREES,
                    is_awkward,
                    is_detour: is_through[from as usize] && !stays_through,
                };
                moves.push((from, next));
            }
        }
        let metres: Vec<_> = (topology.edge_ids().map(|edge| topology.length_m(edge))).collect();
        let seconds = |edge| Metric::Time.of(topology, edge, metres[edge as usize]);
        let key = |edge| {
            let [start, end] = [0.0, 1.0].map(|share| {
                let place = topology.place_on(edge, metres[edge as usize] * (0.25 + share / 2.0));
                [place.lat, place.lon].map(i32::to_le_bytes)
            });
            stable_hash([start, end].as_flattened().as_flattened()) as EdgeKey
        };
        let originals = topology.original_edge_ids();
        let in_cells = originals.clone().flat_map(|original| {
            let cell = original / CELL_EDGES as u32;
            topology.with_copies(original).map(move |edge| (cell, edge))
        });
        let cell_centre = |first: usize| {
            let middle = first.midpoint((first + CELL_EDGES).min(originals.len()));
            (map.index.plane).project(topology.place_on(middle as EdgeId, 0.0))
        };
        Self {
            id: unique_id(),
            moves: Adjacency::new(metres.len(), moves),
            is_through,
            scaled_seconds: (topology
                .edge_ids()
                .map(|edge| seconds(edge) * UNITS_PER_SECOND))
            .collect(),
            keys: topology.edge_ids().map(key).collect(),
            cell_edges: Adjacency::new(originals.len().div_ceil(CELL_EDGES), in_cells.collect()),
            cell_centres: (0..originals.len())
                .step_by(CELL_EDGES)
                .map(cell_centre)
                .collect(),
            metres,
            map: Arc::clone(&map),
        }
    }

    pub fn edge_count(&self) -> usize {
        self.keys.len()
    }

    #[inline]
    pub fn length(&self, metric: Metric, edge: EdgeId) -> f64 {
        match metric {
            Metric::Distance => self.metres[edge as usize],
            Metric::Time => self.scaled_seconds[edge as usize],
        }
    }

    #[inline]
    pub fn key(&self, edge: EdgeId) -> EdgeKey {
        self.keys[edge as usize]
    }

    /// How far along its edge an anchor lies, from 0 to 1.
    pub fn share(&self, anchor: Anchor) -> f64 {
        (anchor.offset_m / self.metres[anchor.edge as usize].max(1e-9)).clamp(0.0, 1.0)
    }
}

pub(super) fn unique_id() -> u64 {
    static LAST: AtomicU64 = AtomicU64::new(0);
    LAST.fetch_add(1, Ordering::Relaxed)
}

/// FNV-1a, which unlike the standard hasher is the same in every build.
pub(super) fn stable_hash(bytes: &[u8]) -> u64 {
    let hash = bytes.iter().fold(0xcbf2_9ce4_8422_2325, |hash, &byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)
    });
    hash ^ (hash >> 32)
}
