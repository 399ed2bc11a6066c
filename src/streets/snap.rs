//! Finds the street that a position is on.

use rstar::primitives::{GeomWithData, Line};
use rstar::{AABB, RTree};

use super::graph::{EdgeId, Graph};
use super::profile::RoadClass;
use crate::geo::great_circle::Position;
use crate::geo::heading::Heading;
use crate::geo::plane::{Metres, Plane};

/// A street this much further away than the nearest is still considered.
const WINDOW_M: f64 = 50.0;
/// Each of these counts as so many metres further away.
const NOT_CORE_M: f64 = 20.0;
const STRANDED_M: f64 = 28.0;
const AT_RIGHT_ANGLES_M: f64 = 30.0;
const NO_PICKUPS_M: f64 = 40.0;
const SERVICE_ROAD_M: f64 = 10.0;
const RIGHT_ANGLE: f32 = 90.0;

/// A place on a street, and the direction of driving there.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Anchor {
    pub edge: EdgeId,
    /// From the start of the edge.
    pub offset_m: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// A cab can be anywhere.
    Driving,
    /// Under a motorway, the street below is meant, and beside an alley, the street.
    Stopping,
}

pub struct Snap {
    /// The place, once for each way of driving through it that fits. Never empty.
    pub anchors: Vec<Anchor>,
    pub distance_m: f64,
    /// False where a heading was given, and no street near by can be driven that way.
    pub fits_heading: bool,
}

/// A straight piece of a segment, with the segment and the vertex at which the piece starts.
type Piece = GeomWithData<Line<[f64; 2]>, (u32, u32)>;

pub struct StreetIndex {
    pub plane: Plane,
    pieces: RTree<Piece>,
}

/// The nearest place on one piece.
struct Foot {
    segment: u32,
    along_m: f64,
    heading: Heading,
    distance_m: f64,
}

impl StreetIndex {
    /// Leaves the islands out.
    pub fn new(graph: &Graph) -> Self {
        let topology = &graph.topology;
        let plane = Plane::around(topology.vertices.iter().map(|vertex| vertex.place));
        let point = |vertex: usize| {
            let Metres { east, north } = plane.project(topology.vertices[vertex].place);
            [east, north]
        };
        let mut pieces = Vec::new();
        for (segment, id) in topology.segments.iter().zip(0..) {
            let mut edges = segment.edges.into_iter().flatten();
            if edges.any(|edge| !graph.connectivity.is_island(edge)) {
                let starts = segment.vertices.start..segment.vertices.end - 1;
                let starts = starts.filter(|&start| point(start) != point(start + 1));
                pieces.extend(starts.map(|start| {
                    Piece::new(
                        Line::new(point(start), point(start + 1)),
                        (id, start as u32),
                    )
                }));
            }
        }
        Self {
            plane,
            pieces: RTree::bulk_load(pieces),
        }
    }

    /// `None` only where the map has no street with any length.
    pub fn snap(
        &self,
        graph: &Graph,
        position: Position,
        heading: Option<Heading>,
        purpose: Purpose,
    ) -> Option<Snap> {
        let topology = &graph.topology;
        let mut best: Option<((bool, f64), Foot, usize)> = None;
        let mut furthest_m = f64::INFINITY;
        for foot in self.feet(graph, position) {
            furthest_m = furthest_m.min(foot.distance_m + WINDOW_M);
            let is_settled = |((is_wrong_way, score), ..): &((bool, f64), _, _)| {
                !is_wrong_way && *score < foot.distance_m
            };
            if foot.distance_m > furthest_m || best.as_ref().is_some_and(is_settled) {
                break;
            }
            let segment = &topology.segments[foot.segment as usize];
            let unfit_m = match purpose {
                Purpose::Stopping if !segment.road.allows_pickups() => NO_PICKUPS_M,
                Purpose::Stopping if segment.road.class == RoadClass::Service => SERVICE_ROAD_M,
                _ => 0.0,
            };
            let score = |side: usize| {
                let mut edges = topology.with_copies(segment.edges[side]?);
                let is_core = edges.any(|edge| graph.connectivity.is_core(edge));
                let mut edges = topology.with_copies(segment.edges[side]?);
                let is_stranded = edges.all(|edge| graph.connectivity.is_stranded(edge));
                let way = [foot.heading, foot.heading.reversed()][side];
                let angle = heading.map_or(0.0, |it| it.turn_to(way).abs() / RIGHT_ANGLE);
                // At a junction, the street that ends there leaves the most turns open.
                let ahead_m = [segment.length_m - foot.along_m, foot.along_m][side];
                let score = foot.distance_m
                    + f64::from(is_stranded) * STRANDED_M
                    + f64::from(angle * angle) * AT_RIGHT_ANGLES_M
                    + f64::from(!is_core) * NOT_CORE_M
                    + unfit_m
                    + ahead_m.min(1.0) * 0.01;
                Some(((angle > 1.0, score), side))
            };
            let scores = [0, 1].into_iter().filter_map(score);
            if let Some((score, side)) = scores.reduce(|a, b| if b.0 < a.0 { b } else { a })
                && best.as_ref().is_none_or(|best| score < best.0)
            {
                best = Some((score, foot, side));
            }
        }
        let ((is_wrong_way, _), foot, best_side) = best?;
        let segment = &topology.segments[foot.segment as usize];
        let mut anchors = Vec::new();
        for side in (0..2).filter(|&side| heading.is_none() || side == best_side) {
            let offset_m = [foot.along_m, segment.length_m - foot.along_m][side];
            let edges = segment.edges[side].into_iter();
            let edges = edges.flat_map(|edge| topology.with_copies(edge));
            anchors.extend(edges.map(|edge| Anchor { edge, offset_m }));
        }
        let place = topology.place_on(anchors.first()?.edge, anchors[0].offset_m);
        Some(Snap {
            anchors,
            distance_m: position.distance_m(place.position()),
            fits_heading: !is_wrong_way,
        })
    }

    /// The segments that may reach into the box between two corners, some of them more than once.
    pub fn segments_within(&self, corners: [Metres; 2]) -> impl Iterator<Item = u32> {
        let [from, to] = corners.map(|corner| [corner.east, corner.north]);
        let pieces = self
            .pieces
            .locate_in_envelope_intersecting(AABB::from_corners(from, to));
        pieces.map(|piece| piece.data.0)
    }

    /// Nearest first.
    fn feet(&self, graph: &Graph, position: Position) -> impl Iterator<Item = Foot> {
        let here = self.plane.project(position.into());
        let nearest = self
            .pieces
            .nearest_neighbor_iter_with_distance_2([here.east, here.north]);
        nearest.filter_map(move |(piece, squared)| {
            let (segment, vertex) = piece.data;
            let [start, end] = [0, 1].map(|it| graph.topology.vertices[vertex as usize + it]);
            let [from, to] = [start, end].map(|vertex| self.plane.project(vertex.place));
            let share = here.share_of_segment(from, to);
            Some(Foot {
                segment,
                along_m: (start.along_m + (end.along_m - start.along_m) * share).min(end.along_m),
                heading: Heading::between(start.place, end.place)?,
                distance_m: squared.sqrt(),
            })
        })
    }
}
