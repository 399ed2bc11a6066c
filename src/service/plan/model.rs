//! An area as one objective sees it: its planner, and the unit that it works in.

use crate::engine::{Planner, PointIndex};
use crate::geo::great_circle::{Position, UnitVector};
use crate::service::data::area::{Area, IndexedArea, LegSource};
use crate::service::data::catalog::Catalog;
use crate::service::request::error::RequestError;
use crate::service::request::objective::Objective;

#[derive(Clone, Copy)]
pub struct Model<'a> {
    pub area: &'a Area,
    pub planner: &'a Planner,
    pub objective: Objective,
    /// The planner's units in one metre or second of the request.
    pub scale: f64,
    pub plans_in_seconds: bool,
}

impl<'a> Model<'a> {
    pub fn new(indexed: &'a IndexedArea, objective: Objective) -> Result<Self, RequestError> {
        let area = &*indexed.area;
        if objective == Objective::Wait && !area.has_wait_probabilities {
            let cause = "cannot be wait: no point has a wait_probability";
            return Err(RequestError::invalid("objective", cause));
        }
        let (planner, scale, plans_in_seconds) = match (objective, &indexed.by_time) {
            (Objective::Distance, _) => (&indexed.by_distance, 1.0, false),
            (_, Some(by_time)) => (by_time, 1.0, true),
            (_, None) => (
                &indexed.by_distance,
                area.estimate.metres_per_second(),
                false,
            ),
        };
        Ok(Self {
            area,
            planner,
            objective,
            scale,
            plans_in_seconds,
        })
    }

    pub fn find(self, field: &'static str, id: &str) -> Result<PointIndex, RequestError> {
        self.area
            .find(id)
            .ok_or_else(|| RequestError::UnknownPoint {
                field,
                id: id.to_owned(),
            })
    }

    /// Passes over points that only other periods have, since the ids may come from a route that
    /// was planned before this period began.
    pub fn find_all(
        self,
        catalog: &Catalog,
        field: &'static str,
        ids: &[String],
    ) -> Result<Vec<PointIndex>, RequestError> {
        let found = ids.iter().filter_map(|id| match self.find(field, id) {
            Err(_) if catalog.point_ids.contains(id) => None,
            found => Some(found),
        });
        found.collect()
    }

    pub fn estimated_legs(self, from: Position) -> Vec<f64> {
        let (from, estimate) = (UnitVector::from(from), self.area.estimate);
        let metres_per_unit = if self.plans_in_seconds {
            estimate.metres_per_second()
        } else {
            1.0
        };
        let places = self.area.places.iter();
        places
            .map(|&to| estimate.metres(from, to) / metres_per_unit)
            .collect()
    }

    pub fn legs_from_point(self, from: PointIndex) -> (Vec<f64>, LegSource) {
        let costs = self.planner.network().costs();
        let legs = (0..costs.size()).map(|to| costs.get(from.get(), to).unwrap_or(f64::INFINITY));
        let source = match self.objective {
            Objective::Distance => self.area.distances,
            Objective::Time | Objective::Wait => self.area.durations,
        };
        (legs.collect(), source)
    }
}
