//! The pick-up points of one period, and the legs around them.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::error::DispatchError;
use crate::engine::{Network, NetworkError, PointIndex};
use crate::formats::Point;
use crate::legs::Legs;
use crate::streets::Metric;

/// The steps that searches may take.
#[derive(Clone, Copy)]
pub struct SearchBudgets {
    pub cab: u64,
    pub fleet: u64,
}

/// Cheap to clone, so that periods which differ only in speed can share their data.
#[derive(Clone)]
pub struct PointSet {
    pub points: Arc<[Point]>,
    pub legs: Legs,
    pub has_wait_probabilities: bool,
    pub(super) budgets: SearchBudgets,
    by_id: Arc<HashMap<String, PointIndex>>,
    ids_of_all_periods: Arc<HashSet<String>>,
}

impl PointSet {
    pub fn new(
        points: Vec<Point>,
        legs: Legs,
        budgets: SearchBudgets,
        ids_of_all_periods: Arc<HashSet<String>>,
    ) -> Self {
        let ids = points.iter().map(|point| point.id.clone());
        Self {
            has_wait_probabilities: points.iter().any(|point| point.wait_probability.is_some()),
            by_id: Arc::new(ids.zip((0..).map(PointIndex::new)).collect()),
            points: points.into(),
            legs,
            budgets,
            ids_of_all_periods,
        }
    }

    /// Returns what a planner is built from. On streets this takes a second or so.
    pub fn network(&self, metric: Metric) -> Result<Network, NetworkError> {
        let chances: Vec<_> = self.points.iter().map(|point| point.probability).collect();
        let network = Network::new(&chances, self.legs.matrix(metric)?)?;
        if !self.has_wait_probabilities {
            return Ok(network);
        }
        let waiting = self.points.iter().map(|point| point.wait_probability);
        let waiting: Vec<_> = waiting.map(Option::unwrap_or_default).collect();
        network.with_wait_probabilities(&waiting)
    }

    pub(super) fn find(&self, field: &'static str, id: &str) -> Result<PointIndex, DispatchError> {
        let unknown = || DispatchError::UnknownPoint {
            field,
            id: id.to_owned(),
        };
        self.by_id.get(id).copied().ok_or_else(unknown)
    }

    /// Skips points that only other periods have, since the ids may come from a route that was
    /// planned before this period began.
    pub fn find_all(
        &self,
        field: &'static str,
        ids: &[String],
    ) -> Result<Vec<PointIndex>, DispatchError> {
        let found = ids.iter().filter_map(|id| match self.find(field, id) {
            Err(_) if self.ids_of_all_periods.contains(id) => None,
            found => Some(found),
        });
        found.collect()
    }
}
