//! What the files of one set of points hold.

use super::sample;
use crate::config::Inputs;
use crate::formats::Point;
use crate::legs::{self, osrm::Location};

pub struct SetFiles {
    /// The speed and the typical fare are left out, since they are each period's own.
    pub inputs: Inputs,
    pub points: Vec<Point>,
    pub sources: legs::Sources,
}

impl SetFiles {
    /// The name of its points file, for messages.
    pub fn name(&self) -> String {
        let path = self.inputs.points.as_ref();
        path.map_or(sample::NAME.into(), |path| path.to_string_lossy().into())
    }

    pub fn locations(&self) -> Vec<Location> {
        let location = |point: &Point| Location {
            position: point.position,
            heading: point.heading,
        };
        self.points.iter().map(location).collect()
    }
}
