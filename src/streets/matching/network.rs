//! The streets as real cabs drive them.
//!
//! Drivers do turn round and break turn restrictions, and a map may be younger than the traces. So
//! every turn is possible here, and the unusual ones only cost more.

use super::candidates::CandidateGrid;
use crate::geo::plane::Plane;
use crate::streets::graph::{Adjacency, EdgeId, Topology};
use crate::streets::map::StreetMap;
use crate::streets::profile::{Access, RoadClass};

/// The costs of turns are in metres of driving.
const U_TURN_M: f32 = 150.0;
/// Of the many equally long ways through a grid, drivers take one with few turns.
const TURN_M: f32 = 25.0;
const TURN_DEGREES: f32 = 45.0;
const U_TURN_DEGREES: f32 = 160.0;

#[derive(Clone, Copy)]
pub(super) struct Link {
    /// Where the edge ends, on the plane.
    pub end: [f32; 2],
    pub length_m: f32,
    /// The cost of each metre of the edge.
    pub rate: f32,
}

pub struct MatchingNetwork<'a> {
    pub(super) topology: &'a Topology,
    pub(super) plane: Plane,
    pub(super) grid: CandidateGrid,
    /// There is one link for each original edge.
    pub(super) links: Vec<Link>,
    /// For each edge, the next ones and what the turn costs.
    pub(super) turns: Adjacency<(EdgeId, f32)>,
}

impl<'a> MatchingNetwork<'a> {
    pub fn new(map: &'a StreetMap) -> Self {
        let topology = map.topology();
        let plane = map.index.plane;
        let edges = topology.original_edge_ids();
        let link = |edge| {
            let end = plane.project(topology.place_on(edge, topology.length_m(edge)));
            Link {
                end: [end.east as f32, end.north as f32],
                length_m: topology.length_m(edge) as f32,
                rate: match (topology.segment_of(edge).road.class, topology.access(edge)) {
                    (RoadClass::Service, _) | (_, Access::Destination) => 1.4,
                    (RoadClass::Minor, _) => 1.1,
                    _ => 1.0,
                },
            }
        };
        let turns = edges.clone().flat_map(|from| {
            topology.exits(from).map(move |to| {
                let cost = match topology.turn_angle(from, to).abs() {
                    ..=TURN_DEGREES => 0.0,
                    ..=U_TURN_DEGREES => TURN_M,
                    _ => U_TURN_M,
                };
                (from, (to, cost))
            })
        });
        Self {
            topology,
            plane,
            grid: CandidateGrid::new(&map.graph, &plane),
            turns: Adjacency::new(edges.len(), turns.collect()),
            links: edges.map(link).collect(),
        }
    }
}
