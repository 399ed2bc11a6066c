//! Finds the street that a position is on.

use rstar::primitives::{GeomWithData, Line};
use rstar::{AABB, RTree};

use super::graph::{EdgeId, Graph};
use super::profile::RoadClass;
use crate::geo::great_circle::Position;
use crate::geo::heading::Heading;
use crate::geo::plane::{Metres, Plane};

/// A street this much further away than the nearest is still considered.
pub const WINDOW_M: f64 = 50.0;
/// These penalties make a street count as that many metres further away.
const NOT_CORE_M: f64 = 20.0;
const STRANDED_M: f64 = 28.0;
const AT_RIGHT_ANGLES_M: f64 = 30.0;
const NO_PICKUPS_M: f64 = 40.0;
const FLYOVER_M: f64 = 25.0;
const SERVICE_ROAD_M: f64 = 10.0;
/// A cab is on a street above a tunnel unless that fits worse by so many metres or degrees.
const ABOVE_TUNNEL_M: f64 = 25.0;
const ABOVE_TUNNEL_DEGREES: f32 = 30.0;
const RIGHT_ANGLE: f32 = 90.0;

/// A place on a street, and the direction of driving there.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Anchor {
    pub edge: EdgeId,
    /// The distance from the start of the edge.
    pub offset_m: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// The position is a cab's, which can be on any street, but seldom comes from a tunnel.
    Driving,
    /// The position is a stop, so a street is preferred to an expressway, a tunnel, a flyover or
    /// an alley.
    Stopping,
    /// The position is the middle of a mined block. It is like a stop, but may be on a bridge.
    Block,
}

pub struct Snap {
    /// One anchor for each edge through the place that fits the heading. There is at least one.
    pub anchors: Vec<Anchor>,
    pub distance_m: f64,
    /// The distance to the nearest street, which need not be the one that fits best.
    pub nearest_m: f64,
    /// This is false if a heading was given and no street nearby can be driven that way.
    pub fits_heading: bool,
}

/// A straight piece of a segment, with the segment and the vertex at which the piece starts.
type Piece = GeomWithData<Line<[f64; 2]>, (u32, u32)>;

pub struct StreetIndex {
    pub plane: Plane,
    pieces: RTree<Piece>,
}

/// The point of one piece that is nearest to a position.
#[derive(Clone, Copy)]
struct Projection {
    segment: u32,
    along_m: f64,
    heading: Heading,
    distance_m: f64,
}

/// How well an edge fits a position. Lower is better, and the first field decides first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Score {
    is_wrong_way: bool,
    cost_m: f64,
}

#[derive(Clone, Copy)]
struct Candidate {
    score: Score,
    edge: EdgeId,
    projection: Projection,
    /// The angle between the edge and the heading that was given, or else 0.
    off_course_degrees: f32,
}

impl StreetIndex {
    pub fn new(graph: &Graph) -> Self {
        let vertices = &graph.topology.vertices;
        let plane = Plane::around(vertices.iter().map(|vertex| vertex.place));
        let point = |vertex: usize| {
            let Metres { east, north } = plane.project(vertices[vertex].place);
            [east, north]
        };
        let mut pieces = Vec::new();
        for (id, segment) in graph.connected_segments() {
            for start in segment.vertices.start..segment.vertices.end - 1 {
                let line = Line::new(point(start), point(start + 1));
                if line.from != line.to {
                    pieces.push(Piece::new(line, (id, start as u32)));
                }
            }
        }
        Self {
            plane,
            pieces: RTree::bulk_load(pieces),
        }
    }

    /// Finds the street that fits best. It fails only if the map has no street with any length.
    pub fn snap(
        &self,
        graph: &Graph,
        position: Position,
        heading: Option<Heading>,
        purpose: Purpose,
    ) -> Option<Snap> {
        let topology = &graph.topology;
        let edges_of = |segment| topology.segment(segment).edges.into_iter().flatten();
        let is_tunnel = |candidate: &Candidate| topology.segment_of(candidate.edge).road.is_tunnel;
        let mut nearest_m = f64::INFINITY;
        let mut best_of = |is_allowed: &dyn Fn(&Candidate) -> bool| {
            let mut best: Option<Candidate> = None;
            for projection in self.nearest_projections(graph, position) {
                nearest_m = nearest_m.min(projection.distance_m);
                let cannot_improve = best.is_some_and(|Candidate { score, .. }| {
                    !score.is_wrong_way && score.cost_m < projection.distance_m
                });
                if projection.distance_m > nearest_m + WINDOW_M || cannot_improve {
                    break;
                }
                for edge in edges_of(projection.segment) {
                    let next = projection.candidate(graph, edge, heading, purpose);
                    if is_allowed(&next) && best.is_none_or(|best| next.score < best.score) {
                        best = Some(next);
                    }
                }
            }
            best
        };
        let mut best = best_of(&|_| true)?;
        if purpose == Purpose::Driving && is_tunnel(&best) {
            best = best_of(&|other| !is_tunnel(other) && other.rivals(&best)).unwrap_or(best);
        }
        let projection = best.projection;
        let anchor = |edge| Anchor {
            edge,
            offset_m: topology.directed_m(edge, projection.along_m),
        };
        let anchors: Vec<_> = edges_of(projection.segment)
            .filter(|&edge| heading.is_none() || edge == best.edge)
            .flat_map(|edge| topology.with_copies(edge).map(anchor))
            .collect();
        let place = topology.place_on(anchors.first()?.edge, anchors[0].offset_m);
        Some(Snap {
            anchors,
            distance_m: position.distance_m(place.position()),
            nearest_m,
            fits_heading: !best.score.is_wrong_way,
        })
    }

    /// Finds the nearest place that is open to through traffic, however far off.
    pub fn nearest_open(&self, graph: &Graph, position: Position) -> Option<Vec<Anchor>> {
        let topology = &graph.topology;
        self.nearest_projections(graph, position)
            .find_map(|projection| {
                let segment = topology.segment(projection.segment);
                let edges = segment.edges.into_iter().flatten();
                let open = (edges.flat_map(|edge| topology.with_copies(edge)))
                    .filter(|&edge| !graph.is_closed(edge) && graph.connectivity.is_core(edge));
                let anchors = Vec::from_iter(open.map(|edge| Anchor {
                    edge,
                    offset_m: topology.directed_m(edge, projection.along_m),
                }));
                (segment.road.allows_pickups() && !anchors.is_empty()).then_some(anchors)
            })
    }

    /// Returns the segments that may reach into a box. Some come more than once.
    pub fn segments_within(&self, corners: [Metres; 2]) -> impl Iterator<Item = u32> {
        let [from, to] = corners.map(|corner| [corner.east, corner.north]);
        let envelope = AABB::from_corners(from, to);
        let pieces = self.pieces.locate_in_envelope_intersecting(envelope);
        pieces.map(|&Piece { data: (id, _), .. }| id)
    }

    /// Projects a position on to every piece, the nearest first.
    fn nearest_projections(&self, graph: &Graph, at: Position) -> impl Iterator<Item = Projection> {
        let here = self.plane.project(at.into());
        let point = [here.east, here.north];
        let nearest = self.pieces.nearest_neighbor_iter_with_distance_2(point);
        nearest.filter_map(move |(piece, squared)| {
            let (segment, vertex) = piece.data;
            let start = graph.topology.vertices[vertex as usize];
            let end = graph.topology.vertices[vertex as usize + 1];
            let share = here.share_of_segment(
                self.plane.project(start.place),
                self.plane.project(end.place),
            );
            Some(Projection {
                segment,
                along_m: (start.along_m + (end.along_m - start.along_m) * share).min(end.along_m),
                heading: Heading::between(start.place, end.place)?,
                distance_m: squared.sqrt(),
            })
        })
    }
}

impl Candidate {
    /// Whether this street fits a cab nearly as well as a tunnel does.
    fn rivals(&self, tunnel: &Self) -> bool {
        self.score.is_wrong_way <= tunnel.score.is_wrong_way
            && self.score.cost_m <= tunnel.score.cost_m + ABOVE_TUNNEL_M
            && self.off_course_degrees <= tunnel.off_course_degrees + ABOVE_TUNNEL_DEGREES
    }
}

impl Projection {
    fn candidate(
        self,
        graph: &Graph,
        edge: EdgeId,
        wanted: Option<Heading>,
        purpose: Purpose,
    ) -> Candidate {
        let segment = graph.topology.segment(self.segment);
        let copies = || graph.topology.with_copies(edge);
        let is_core = copies().any(|copy| graph.connectivity.is_core(copy));
        let is_stranded = copies().all(|copy| graph.connectivity.is_stranded(copy));
        let (heading, ahead_m) = if graph.topology.edge(edge).is_reversed {
            (self.heading.reversed(), self.along_m)
        } else {
            (self.heading, segment.length_m - self.along_m)
        };
        let off_course_degrees = wanted.map_or(0.0, |wanted| wanted.turn_to(heading).abs());
        let right_angles = off_course_degrees / RIGHT_ANGLE;
        let stopping_m = match purpose {
            Purpose::Driving => 0.0,
            _ if !segment.road.allows_pickups() => NO_PICKUPS_M,
            Purpose::Stopping if segment.road.is_elevated => FLYOVER_M,
            _ if segment.road.class == RoadClass::Service => SERVICE_ROAD_M,
            _ => 0.0,
        };
        // At a junction, the edge that ends there wins a tie, since it leaves the most turns open.
        let tie_break_m = ahead_m.min(1.0) * 0.01;
        let score = Score {
            is_wrong_way: right_angles > 1.0,
            cost_m: self.distance_m
                + f64::from(is_stranded) * STRANDED_M
                + f64::from(right_angles * right_angles) * AT_RIGHT_ANGLES_M
                + f64::from(!is_core) * NOT_CORE_M
                + stopping_m
                + tie_break_m,
        };
        Candidate {
            score,
            edge,
            projection: self,
            off_course_degrees,
        }
    }
}
