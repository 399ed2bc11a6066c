//! Decides whether a junction needs a step, from all the streets that the driver sees there.

use super::{MAX_SLIGHT, MAX_STRAIGHT, TurnKind};
use crate::geo::heading::Heading;
use crate::geo::plane::Coordinate;
use crate::streets::graph::{EdgeId, Topology, is_u_turn};
use crate::streets::routing::Stretch;

/// The headings before and after a corner are taken this far from it.
const CORNER_M: f64 = 4.0;

/// A place within an edge where the street turns, and a closed street meets it.
pub struct Corner {
    pub offset_m: f64,
    pub turn: TurnKind,
    pub heading_before: Heading,
}

/// Returns the turn to announce, or `None` where the driver only follows the street.
pub fn turn_between(topology: &Topology, from: EdgeId, to: EdgeId) -> Option<TurnKind> {
    if is_u_turn(topology, from, to) {
        return Some(TurnKind::UTurn);
    }
    let angle = topology.turn_angle(from, to);
    let turn = TurnKind::of_angle(angle);
    let is_other = |&exit: &EdgeId| {
        exit != topology.original(to) && topology.edge(exit).segment != topology.edge(from).segment
    };
    let others = topology.exits(from).filter(is_other);
    let open = others.map(|exit| topology.turn_angle(from, exit));
    let straightest = open.min_by(|a, b| a.abs().total_cmp(&b.abs()));
    // At a fork, "straight" would not say which branch.
    match straightest.filter(|other| turn == TurnKind::Straight && other.abs() <= MAX_STRAIGHT) {
        Some(other) if angle < other => return Some(TurnKind::SlightLeft),
        Some(_) => return Some(TurnKind::SlightRight),
        None => {}
    }
    let is_renamed = topology.name(from) != topology.name(to);
    let mut others = straightest
        .into_iter()
        .chain(barred_angles(topology, from, to));
    (is_renamed || others.any(|other| needs_step(angle, other))).then_some(turn)
}

/// Returns the corners of a stretch in driving order. Closed streets do not split an edge.
pub fn corners(topology: &Topology, stretch: &Stretch) -> Vec<Corner> {
    let edge = stretch.edge;
    let vertices = topology.vertices_of(topology.segment_of(edge));
    let corners = vertices[1..vertices.len() - 1].iter().filter_map(|vertex| {
        let offset_m = topology.directed_m(edge, vertex.along_m);
        let mut closed = closed_headings(topology, vertex.place).peekable();
        closed
            .peek()
            .filter(|_| stretch.offsets.contains(&offset_m))?;
        let before = topology.heading_on(edge, offset_m - CORNER_M)?;
        let angle = before.turn_to(topology.heading_on(edge, offset_m + CORNER_M)?);
        let is_announced = closed.any(|other| needs_step(angle, before.turn_to(other)));
        is_announced.then(|| Corner {
            offset_m,
            turn: TurnKind::of_angle(angle),
            heading_before: before,
        })
    });
    let mut corners: Vec<_> = corners.collect();
    corners.sort_by(|a, b| a.offset_m.total_cmp(&b.offset_m));
    corners
}

/// Whether a turn must be announced where another street leaves at the angle `other`.
fn needs_step(angle: f32, other: f32) -> bool {
    angle.abs() > MAX_SLIGHT || angle.abs() > other.abs().max(MAX_STRAIGHT)
}

/// Returns the angles of the streets at the end of `from` that no cab may enter.
fn barred_angles(topology: &Topology, from: EdgeId, to: EdgeId) -> Vec<f32> {
    let Some([_, before]) = topology.edge(from).headings else {
        return Vec::new();
    };
    let junction = topology.head(from);
    let is_slight = topology.turn_angle(from, to).abs() <= MAX_SLIGHT;
    let meeting = topology.segments_at.of(junction).iter();
    let no_entries = meeting
        .map(|&id| topology.segment(id))
        .filter(|segment| segment.is_one_way())
        // Where a street divides, its other carriageway misleads nobody.
        .filter(|segment| !is_slight || segment.name != topology.segment_of(to).name)
        .flat_map(|segment| segment.edges.into_iter().flatten())
        .filter(|&edge| topology.head(edge) == junction && edge != topology.original(from))
        .filter_map(|edge| topology.edge(edge).headings)
        .map(|[_, end]| end.reversed());
    let headings = no_entries.chain(closed_headings(topology, topology.place_on(to, 0.0)));
    headings.map(|heading| before.turn_to(heading)).collect()
}

fn closed_headings(topology: &Topology, place: Coordinate) -> impl Iterator<Item = Heading> {
    let arms = &topology.closed_arms;
    let arms = arms[arms.partition_point(|arm| arm.place < place)..].iter();
    let arms = arms.take_while(move |arm| arm.place == place);
    arms.filter_map(|arm| Heading::between(arm.place, arm.towards))
}
