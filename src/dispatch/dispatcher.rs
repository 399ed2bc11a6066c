//! What every way of planning works with: one period's points, in the units of one objective.

use std::sync::Arc;

use super::advice::Advice;
use super::cab::Cab;
use super::error::DispatchError;
use super::point_set::PointSet;
use super::request::CabRequest;
use super::units::{Objective, Units};
use crate::engine::Planner;

/// Searches for a cab's best cruise.
pub(super) type Cruiser<'a> = &'a dyn Fn(&Cab) -> Result<Advice, DispatchError>;

/// Plans for one period and one objective. Cheap to clone.
#[derive(Clone)]
pub struct Dispatcher {
    pub points: Arc<PointSet>,
    pub units: Units,
    /// The exact engine takes a while to load, so it is there only for cabs that need it.
    pub(super) planner: Option<Arc<Planner>>,
}

impl Dispatcher {
    pub fn new(points: Arc<PointSet>, objective: Objective) -> Self {
        Self {
            units: Units::new(&points.legs, objective),
            points,
            planner: None,
        }
    }

    /// The planner must be built from these points, for the metric of this objective.
    pub fn with_planner(self, planner: Arc<Planner>) -> Self {
        Self {
            planner: Some(planner),
            ..self
        }
    }

    pub fn resolve(&self, request: CabRequest) -> Result<Cab, DispatchError> {
        Cab::new(&self.points, self.units, request)
    }
}
