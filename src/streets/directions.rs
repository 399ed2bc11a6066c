//! Turn-by-turn directions for a path.

use super::graph::{EdgeId, Topology};
use super::routing::{Path, Stretch};
use crate::geo::plane::Coordinate;

/// The most degrees of each kind of turn.
const STRAIGHT: f32 = 20.0;
const SLIGHT: f32 = 50.0;
const ORDINARY: f32 = 125.0;
const SHARP: f32 = 160.0;
/// A junction is often drawn with a kink or a short link, so a turn is judged this far past it.
const SETTLED_M: f64 = 30.0;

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
            ..=STRAIGHT => [Self::Straight; 2],
            ..=SLIGHT => [Self::SlightLeft, Self::SlightRight],
            ..=ORDINARY => [Self::Left, Self::Right],
            ..=SHARP => [Self::SharpLeft, Self::SharpRight],
            _ => [Self::UTurn; 2],
        };
        if angle < 0.0 { left } else { right }
    }

    /// A slight or sharp turn is a plain one if it comes to that by `angle`, to the same side.
    fn settled(self, angle: f32) -> Self {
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
    /// The street driven after the turn. Empty where it has no name.
    pub street: &'a str,
    /// From this turn to the next.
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
    let (mut steps, mut last) = (Vec::<Step>::new(), None);
    let mut heading_before = None;
    for stretch in &path.stretches {
        let (from, to) = (last.replace(stretch.edge), stretch.edge);
        let roundabout = steps.last_mut().filter(|it| it.exit.is_some());
        let turn = match (from, roundabout) {
            (None, _) => Some(TurnKind::Depart),
            (Some(from), Some(roundabout)) if is_roundabout(from) => {
                let mut exits = topology.leaving(topology.head(from));
                if !is_roundabout(to) {
                    roundabout.street = topology.name(to);
                } else if exits.any(|exit| !is_roundabout(exit)) {
                    roundabout.exit = roundabout.exit.map(|exit| exit + 1);
                }
                None
            }
            (Some(from), _) if is_roundabout(to) => {
                (!is_roundabout(from)).then_some(TurnKind::Roundabout)
            }
            (Some(from), _) => turn_between(topology, from, to),
        };
        steps.extend(turn.map(|turn| step(turn, stretch, stretch.offsets.start)));
        if let (Some(_), Some(from)) = (turn, from) {
            heading_before = topology.edge(from).headings.map(|[_, end]| end);
        }
        if let Some(current) = steps.last_mut() {
            let offset_m = stretch.offsets.start + SETTLED_M - current.distance_m;
            if stretch.offsets.contains(&offset_m)
                && let Some((before, after)) = heading_before.zip(topology.heading_on(to, offset_m))
            {
                current.turn = current.turn.settled(before.turn_to(after));
            }
            current.distance_m += stretch.length_m();
        }
    }
    let end = path.stretches.last();
    steps.extend(end.map(|end| step(TurnKind::Arrive, end, end.offsets.end)));
    steps
}

/// `None` where the driver only follows the street.
fn turn_between(topology: &Topology, from: EdgeId, to: EdgeId) -> Option<TurnKind> {
    let angle = topology.turn_angle(from, to);
    let exits = topology.leaving(topology.head(from));
    let others = exits.filter(|&exit| exit != topology.original(to));
    let others = others.map(|exit| topology.turn_angle(from, exit));
    let others = others.filter(|other| other.abs() <= SHARP);
    let rival = others.min_by(|a, b| a.abs().total_cmp(&b.abs()));
    let is_renamed = topology.name(from) != topology.name(to);
    match (TurnKind::of_angle(angle), rival) {
        (TurnKind::UTurn, _) => Some(TurnKind::UTurn),
        // At a fork, "straight" would not say which branch.
        (TurnKind::Straight, Some(rival)) if rival.abs() <= STRAIGHT => match angle < rival {
            true => Some(TurnKind::SlightLeft),
            false => Some(TurnKind::SlightRight),
        },
        (turn, Some(rival)) if angle.abs() > SLIGHT || rival.abs() < angle.abs() => Some(turn),
        (turn, _) => is_renamed.then_some(turn),
    }
}
