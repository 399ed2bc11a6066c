//! The legs around the same points while streets are closed, and around some more points.

use std::sync::Arc;

use super::osrm::Location;
use super::provider::{GivenMatrix, Legs, Sources};
use crate::engine::{CostMatrix, NetworkError};
use crate::streets::{Anchor, Metric, StreetMap};

impl Legs {
    /// With a `map`, each added location has an anchor. A given matrix gets estimates for them.
    pub fn variant(
        &self,
        map: Option<&Arc<StreetMap>>,
        added: &[Location],
        anchors: &[Anchor],
    ) -> Result<Self, NetworkError> {
        let locations = [&self.locations, added].concat();
        let extended = |given: &Option<GivenMatrix>, metric: Metric| {
            let Some(given) = given.as_ref().filter(|_| !added.is_empty()) else {
                return Ok(given.clone());
            };
            let costs = CostMatrix::from_fn(locations.len(), |from, to| {
                if from.max(to) < self.locations.len() {
                    return given.costs.get(from, to);
                }
                let [from, to] = [from, to].map(|point| locations[point].position.into());
                Some(self.estimate.between(from, to).get(metric))
            });
            costs.map(|costs| Some(GivenMatrix { costs, ..*given }))
        };
        let streets = self.sources.streets.as_ref().zip(map);
        let sources = Sources {
            distances: extended(&self.sources.distances, Metric::Distance)?,
            durations: extended(&self.sources.durations, Metric::Time)?,
            streets: streets.map(|(streets, map)| streets.variant(map, anchors)),
            ..self.sources.clone()
        };
        Ok(Self {
            estimate: self.estimate,
            sources,
            places: locations
                .iter()
                .map(|place| place.position.into())
                .collect(),
            locations: locations.into(),
        })
    }
}
