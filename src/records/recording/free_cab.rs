//! A cab that has just set its passenger down.

use crate::legs::osrm::Location;
use crate::streets::{Anchor, StreetMap};

#[derive(Debug, Clone, Copy)]
pub struct FreeCab {
    pub time: u32,
    pub anchor: Anchor,
}

impl FreeCab {
    /// Where the cab is and which way it faces, as it would tell the service.
    pub fn location(&self, map: &StreetMap) -> Location {
        let Anchor { edge, offset_m } = self.anchor;
        Location {
            position: map.topology().place_on(edge, offset_m).position(),
            heading: map.topology().heading_on(edge, offset_m),
        }
    }
}
