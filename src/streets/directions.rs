//! Turn-by-turn directions for a path.

use super::graph::{EdgeId, Topology};
use super::routing::{Path, Stretch};
use crate::geo::plane::Coordinate;

/// These are the widest angles of each kind of turn, in degrees.
const MAX_STRAIGHT: f32 = 20.0;
const MAX_SLIGHT: f32 = 50.0;
const MAX_ORDINARY: f32 = 125.0;
const MAX_SHARP: f32 = 160.0;
/// A junction is often drawn with a kink or a short link, so a turn is judged this far past it.
const LOOKAHEAD_M: f64 = 30.0;

/// What the driver does where a step begins.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, utoipa::ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum TurnKind {
    Depart,
    Straight,
    SlightLeft,
    Left,
    SharpLeft,
    SlightRight,
    Right,
    SharpRight,
    UTurn,
    Roundabout,
    Arrive,
}

impl TurnKind {
    fn of_angle(angle: f32) -> Self {
        let [left, right] = match angle.abs() {
            ..=MAX_STRAIGHT => [Self::Straight; 2],
            ..=MAX_SLIGHT => [Self::SlightLeft, Self::SlightRight],
            ..=MAX_ORDINARY => [Self::Left, Self::Right],
            ..=MAX_SHARP => [Self::SharpLeft, Self::SharpRight],
            _ => [Self::UTurn; 2],
        };
        if angle < 0.0 { left } else { right }
    }

    /// Makes a slight or sharp turn an ordinary one, if the `angle` measured further on says so.
    fn corrected(self, angle: f32) -> Self {
        match (self, Self::of_angle(angle)) {
            (Self::SlightLeft | Self::SharpLeft, Self::Left) => Self::Left,
            (Self::SlightRight | Self::SharpRight, Self::Right) => Self::Right,
            _ => self,
        }
    }
}

#[derive(Debug, PartialEq)]
pub struct Step<'a> {
    pub turn: TurnKind,
    /// At a roundabout, which exit to take, from 1.
    pub exit: Option<u32>,
    /// The name of the street after the turn, which may be empty.
    pub street: &'a str,
    /// The distance from this turn to the next.
    pub distance_m: f64,
    pub place: Coordinate,
}

/// The first step departs and the last arrives. Their distances add up to the path's length.
pub fn directions<'a>(topology: &'a Topology, path: &Path) -> Vec<Step<'a>> {
    let step = |turn, stretch: &Stretch, offset_m| Step {
        turn,
        exit: (turn == TurnKind::Roundabout).then_some(1),
        street: topology.name(stretch.edge),
        distance_m: 0.0,
        place: topology.place_on(stretch.edge, offset_m),
    };
    let is_roundabout = |edge| topology.segment_of(edge).road.is_roundabout;
    let mut steps = Vec::<Step>::new();
    let mut last_edge = None;
    let mut heading_before = None;
    for stretch in &path.stretches {
        let to = stretch.edge;
        let from = last_edge.replace(to);
        let roundabout = steps.last_mut().filter(|step| step.exit.is_some());
        let turn = match (from, roundabout) {
            (None, _) => Some(TurnKind::Depart),
            (Some(from), Some(roundabout)) if is_roundabout(from) => {
                if !is_roundabout(to) {
                    roundabout.street = topology.name(to);
                } else if topology.exits(from).any(|exit| !is_roundabout(exit)) {
                    roundabout.exit = roundabout.exit.map(|exit| exit + 1);
                }
                None
            }
            (Some(from), _) if is_roundabout(to) => {
                (!is_roundabout(from)).then_some(TurnKind::Roundabout)
            }
            (Some(from), _) => turn_between(topology, from, to),
        };
        if let Some(turn) = turn {
            steps.push(step(turn, stretch, stretch.offsets.start));
            let headings = from.and_then(|from| topology.edge(from).headings);
            heading_before = headings.map(|[_, end]| end);
        }
        if let Some(current) = steps.last_mut() {
            let offset_m = stretch.offsets.start + LOOKAHEAD_M - current.distance_m;
            if stretch.offsets.contains(&offset_m)
                && let Some((before, after)) = heading_before.zip(topology.heading_on(to, offset_m))
            {
                current.turn = current.turn.corrected(before.turn_to(after));
            }
            current.distance_m += stretch.length_m();
        }
    }
    let end = path.stretches.last();
    steps.extend(end.map(|end| step(TurnKind::Arrive, end, end.offsets.end)));
    steps
}

/// Returns the turn to announce, or `None` where the driver only follows the street.
fn turn_between(topology: &Topology, from: EdgeId, to: EdgeId) -> Option<TurnKind> {
    let angle = topology.turn_angle(from, to);
    let straightest_other = topology
        .exits(from)
        .filter(|&exit| exit != topology.original(to))
        .map(|exit| topology.turn_angle(from, exit))
        .filter(|other| other.abs() <= MAX_SHARP)
        .min_by(|a, b| a.abs().total_cmp(&b.abs()));
    let is_fork = straightest_other.is_some_and(|other| other.abs() <= MAX_STRAIGHT);
    let is_renamed = topology.name(from) != topology.name(to);
    match (TurnKind::of_angle(angle), straightest_other) {
        (TurnKind::UTurn, _) => Some(TurnKind::UTurn),
        // At a fork, "straight" would not say which branch.
        (TurnKind::Straight, Some(other)) if is_fork && angle < other => Some(TurnKind::SlightLeft),
        (TurnKind::Straight, _) if is_fork => Some(TurnKind::SlightRight),
        (turn, Some(other)) if angle.abs() > MAX_SLIGHT || other.abs() < angle.abs() => Some(turn),
        (turn, _) => is_renamed.then_some(turn),
    }
}
