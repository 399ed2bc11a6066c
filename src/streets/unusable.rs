//! The streets that routes leave out, kept to explain why a point had to be moved.

use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};

use super::graph::Graph;
use crate::geo::great_circle::Position;
use crate::geo::plane::{Coordinate, Plane};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Obstacle {
    /// The street is closed to taxis, or lies behind a barrier or a street that is.
    Closure,
    /// The street is joined to no large network.
    Island,
}

#[derive(Clone, Copy)]
pub struct UnusableStreet {
    pub obstacle: Obstacle,
    pub distance_m: f64,
}

pub struct UnusableStreets {
    plane: Plane,
    lines: RTree<GeomWithData<Line<[f64; 2]>, Obstacle>>,
}

impl UnusableStreets {
    pub fn new(graph: &Graph, plane: Plane) -> Self {
        let topology = &graph.topology;
        let mut lines = Vec::new();
        let mut add = |ends: [Coordinate; 2], obstacle| {
            let [from, to] = ends.map(|end| project(&plane, end));
            if from != to {
                lines.push(GeomWithData::new(Line::new(from, to), obstacle));
            }
        };
        for &ends in &topology.closed_lines {
            add(ends, Obstacle::Closure);
        }
        for (segment, obstacle) in topology.segments.iter().zip(obstacles(graph)) {
            let Some(obstacle) = obstacle else { continue };
            for pair in topology.vertices_of(segment).windows(2) {
                add([pair[0].place, pair[1].place], obstacle);
            }
        }
        Self {
            plane,
            lines: RTree::bulk_load(lines),
        }
    }

    pub fn nearest(&self, position: Position) -> Option<UnusableStreet> {
        let point = project(&self.plane, position.into());
        let mut nearest = self.lines.nearest_neighbor_iter_with_distance_2(point);
        nearest.next().map(|(line, squared)| UnusableStreet {
            obstacle: line.data,
            distance_m: squared.sqrt(),
        })
    }
}

fn project(plane: &Plane, place: Coordinate) -> [f64; 2] {
    let metres = plane.project(place);
    [metres.east, metres.north]
}

/// Returns for each segment what keeps taxis from it, if anything does.
fn obstacles(graph: &Graph) -> Vec<Option<Obstacle>> {
    let topology = &graph.topology;
    let mut obstacles = vec![Some(Obstacle::Island); topology.segments.len()];
    for (id, _) in graph.connected_segments() {
        obstacles[id as usize] = None;
    }
    let meets_closure = |&id: &u32| topology.segment(id).meets_closure;
    let mut pending: Vec<_> = (0..obstacles.len() as u32).filter(meets_closure).collect();
    while let Some(id) = pending.pop() {
        if obstacles[id as usize] == Some(Obstacle::Island) {
            obstacles[id as usize] = Some(Obstacle::Closure);
            for junction in topology.segment(id).junctions {
                pending.extend(topology.segments_at.of(junction));
            }
        }
    }
    obstacles
}
