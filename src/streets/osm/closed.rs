//! Streets that a taxi may not drive. A driver still sees them, so directions allow for them.

use crate::geo::plane::Coordinate;
use crate::streets::profile::Tags;

/// One direction in which a closed street leaves one of its nodes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct ClosedArm {
    pub place: Coordinate,
    pub towards: Coordinate,
}

/// Whether a way looks like a street from a cab, unlike a path or a driveway.
pub fn looks_like_street(tags: Tags) -> bool {
    let highway = tags.get(&["highway"]).unwrap_or_default();
    let is_street = match highway.trim_end_matches("_link") {
        "motorway" | "trunk" | "primary" | "secondary" | "tertiary" | "unclassified" | "road"
        | "residential" | "living_street" | "busway" | "pedestrian" | "construction" => true,
        "service" => !matches!(tags.get(&["service"]), Some("driveway" | "parking_aisle")),
        _ => false,
    };
    is_street && tags.get(&["area"]).is_none_or(|area| area == "no")
}

/// Returns the arms of a way through these nodes. `None` stands for a missing node.
pub fn arms(
    nodes: &[Option<u32>],
    place: impl Fn(u32) -> Coordinate,
) -> impl Iterator<Item = ClosedArm> {
    let sides = nodes.windows(2).filter_map(|side| side[0].zip(side[1]));
    let arm = move |node, next| ClosedArm {
        place: place(node),
        towards: place(next),
    };
    sides.flat_map(move |(start, end)| [arm(start, end), arm(end, start)])
}
