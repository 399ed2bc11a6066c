//! Positions with optional headings, and how they are written in OSRM's URLs.

use crate::geo::great_circle::Position;
use crate::geo::heading::Heading;

/// A street's direction may differ from a heading by this much.
const TOLERANCE_DEGREES: u32 = 80;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Location {
    pub position: Position,
    /// The position must be passed in this direction.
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

pub fn coordinates(locations: &[Location]) -> String {
    join(
        locations.iter().map(|Location { position, .. }| {
            format!("{:.6},{:.6}", position.lon(), position.lat())
        }),
    )
}

/// Returns `&bearings=...`, or nothing if no location has a heading.
pub fn bearings_option(locations: &[Location]) -> String {
    if !has_headings(locations) {
        return String::new();
    }
    let bearings = locations.iter().map(|location| match location.heading {
        Some(heading) => format!(
            "{},{TOLERANCE_DEGREES}",
            heading.degrees().round() as u32 % 360
        ),
        None => String::new(),
    });
    format!("&bearings={}", join(bearings))
}

pub fn has_headings(locations: &[Location]) -> bool {
    locations.iter().any(|location| location.heading.is_some())
}

/// Writes a list as OSRM's URLs do, with semicolons.
pub fn join(items: impl Iterator<Item = impl ToString>) -> String {
    Vec::from_iter(items.map(|item| item.to_string())).join(";")
}
