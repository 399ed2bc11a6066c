//! A place as OSRM is told of it.

use crate::geo::great_circle::Position;
use crate::geo::heading::Heading;

/// How many degrees a street may be off a heading.
const TOLERANCE: u32 = 80;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Location {
    pub position: Position,
    /// It must be passed in this direction.
    pub heading: Option<Heading>,
}

impl From<Position> for Location {
    fn from(position: Position) -> Self {
        Self {
            position,
            heading: None,
        }
    }
}

/// The coordinates for a URL's path, and any option that its query needs, with its `&`.
pub fn spell(locations: &[&Location]) -> (String, String) {
    let coordinates = locations.iter().map(|it| it.position);
    let coordinates = coordinates.map(|it| format!("{:.6},{:.6}", it.lon(), it.lat()));
    let bearing = |it: Heading| format!("{},{TOLERANCE}", it.degrees().round() as u32 % 360);
    let bearings = locations
        .iter()
        .map(|it| it.heading.map(bearing).unwrap_or_default());
    let option = match locations.iter().any(|it| it.heading.is_some()) {
        true => format!("&bearings={}", bearings.collect::<Vec<_>>().join(";")),
        false => String::new(),
    };
    (coordinates.collect::<Vec<_>>().join(";"), option)
}
