//! Turn-by-turn directions for a path.
//!
//! `junction` says which turns need a step, and `roundabout` counts exits.

mod junction;
mod roundabout;

use self::roundabout::is_roundabout;
use super::graph::{EdgeId, Topology, crossover_end};
use super::routing::Path;
use crate::geo::heading::Heading;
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
    let edges: Vec<_> = path.stretches.iter().map(|stretch| stretch.edge).collect();
    let mut steps = Steps {
        topology,
        list: Vec::new(),
        heading_before: None,
    };
    // One step covers all the edges of a roundabout or a U-turn, up to this one.
    let mut covered = 0;
    for (index, stretch) in path.stretches.iter().enumerate() {
        let edge = stretch.edge;
        let mut start_m = stretch.offsets.start;
        if index == 0 {
            steps.begin(TurnKind::Depart, edge, start_m, None);
        } else if index > covered {
            covered = index - 1 + steps.turn_off(&edges[index - 1..]);
        }
        if index >= covered && !is_roundabout(topology, edge) {
            for corner in junction::corners(topology, stretch) {
                steps.drive(edge, start_m, corner.offset_m);
                start_m = corner.offset_m;
                steps.begin(corner.turn, edge, start_m, Some(corner.heading_before));
            }
        }
        steps.drive(edge, start_m, stretch.offsets.end);
    }
    if let Some(end) = path.stretches.last() {
        steps.begin(TurnKind::Arrive, end.edge, end.offsets.end, None);
    }
    steps.list
}

struct Steps<'a> {
    topology: &'a Topology,
    list: Vec<Step<'a>>,
    /// The cab's heading before the turn of the last step.
    heading_before: Option<Heading>,
}

impl Steps<'_> {
    fn begin(&mut self, turn: TurnKind, edge: EdgeId, offset_m: f64, before: Option<Heading>) {
        self.heading_before = before;
        self.list.push(Step {
            turn,
            exit: None,
            street: self.topology.name(edge),
            distance_m: 0.0,
            place: self.topology.place_on(edge, offset_m),
        });
    }

    /// Adds the step at the end of the first of at least two edges, if it needs one. Returns the
    /// index of the edge that the step leads on to.
    fn turn_off(&mut self, edges: &[EdgeId]) -> usize {
        let topology = self.topology;
        let [from, to] = [edges[0], edges[1]];
        let (turn, end) = if is_roundabout(topology, to) {
            let is_off = |&index: &usize| !is_roundabout(topology, edges[index]);
            let turn = (!is_roundabout(topology, from)).then_some(TurnKind::Roundabout);
            (turn, turn.and((1..edges.len()).find(is_off)).unwrap_or(1))
        } else if let Some(end) = crossover_end(topology, edges) {
            (Some(TurnKind::UTurn), end)
        } else {
            (junction::turn_between(topology, from, to), 1)
        };
        if let Some(turn) = turn {
            self.heading_before = topology.edge(from).headings.map(|[_, end]| end);
            let is_ring = turn == TurnKind::Roundabout;
            self.list.push(Step {
                turn,
                exit: is_ring.then(|| roundabout::exit_number(topology, edges)),
                street: topology.name(edges[end]),
                distance_m: 0.0,
                place: topology.place_on(to, 0.0),
            });
        }
        end
    }

    /// Adds a part of an edge to the last step.
    fn drive(&mut self, edge: EdgeId, start_m: f64, end_m: f64) {
        let Some(step) = self.list.last_mut() else {
            return;
        };
        let offset_m = start_m + LOOKAHEAD_M - step.distance_m;
        if (start_m..end_m).contains(&offset_m)
            && let Some(before) = self.heading_before
            && let Some(after) = self.topology.heading_on(edge, offset_m)
        {
            step.turn = step.turn.corrected(before.turn_to(after));
        }
        step.distance_m += (end_m - start_m).max(0.0);
    }
}
