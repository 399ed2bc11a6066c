//! The points and roads of a period, before and after they are indexed.
//!
//! Speed only converts a request's seconds, so periods that differ in nothing else share an area.

use std::collections::HashMap;
use std::sync::Arc;

use serde::Serialize;
use utoipa::ToSchema;

use crate::engine::{CostMatrix, Network, NetworkError, Planner, PointIndex};
use crate::geo::great_circle::{Position, UnitVector};
use crate::input::Point;
use crate::input::config::{Inputs, Period, Planning};
use crate::roads::estimate::Estimate;

/// Makes up for rounding when seconds are turned into metres, so that a route that takes exactly
/// the time allowed still fits.
pub const CONVERSION_SLACK: f64 = 1.0 + 1e-14;

/// Where the length of a leg comes from.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum LegSource {
    StraightLine,
    Matrix,
    Osrm,
}

/// A matrix from a file or from OSRM.
pub struct RoadMatrix {
    pub source: LegSource,
    pub costs: CostMatrix,
}

/// What is known of the points, apart from the matrices. Cheap to clone.
#[derive(Clone)]
pub struct Area {
    pub points: Arc<[Point]>,
    pub places: Arc<[UnitVector]>,
    pub estimate: Estimate,
    pub distances: LegSource,
    /// That of the distances, where time is distance ÷ speed.
    pub durations: LegSource,
    pub has_wait_probabilities: bool,
    by_id: Arc<HashMap<String, PointIndex>>,
}

impl Area {
    /// The area as one of its periods sees it.
    pub fn in_period(&self, period: &Period) -> Self {
        let mut area = self.clone();
        area.estimate.speed_kmh = period.inputs.speed_kmh.unwrap_or(self.estimate.speed_kmh);
        area
    }

    pub fn find(&self, id: &str) -> Option<PointIndex> {
        self.by_id.get(id).copied()
    }

    pub fn positions(&self) -> Vec<Position> {
        self.points.iter().map(|point| point.position).collect()
    }

    /// The points joined by `costs`.
    pub fn network(&self, costs: CostMatrix) -> Result<Network, NetworkError> {
        let chances: Vec<_> = self.points.iter().map(|it| it.probability).collect();
        let network = Network::new(&chances, costs)?;
        if !self.has_wait_probabilities {
            return Ok(network);
        }
        let waiting = self.points.iter().map(|point| point.wait_probability);
        let waiting: Vec<_> = waiting.map(Option::unwrap_or_default).collect();
        network.with_wait_probabilities(&waiting)
    }

    pub fn estimated_distances(&self) -> Result<CostMatrix, NetworkError> {
        CostMatrix::from_fn(self.places.len(), |from, to| {
            Some(self.estimate.metres(self.places[from], self.places[to]))
        })
    }
}

/// An area as it was read.
pub struct AreaData {
    pub area: Area,
    pub distances: Option<CostMatrix>,
    pub durations: Option<CostMatrix>,
    /// The largest limit that any of its periods may put to the planner in metres.
    pub limit_m: f64,
}

impl AreaData {
    pub fn new<'a>(
        planning: &Planning,
        periods: impl Iterator<Item = &'a Period>,
        inputs: &Inputs,
        points: Vec<Point>,
        distances: Option<RoadMatrix>,
        durations: Option<RoadMatrix>,
    ) -> Self {
        let split = |matrix: Option<RoadMatrix>| matrix.map(|it| (it.source, it.costs)).unzip();
        let (distance_source, distances) = split(distances);
        let (duration_source, durations) = split(durations);
        let distance_source = distance_source.unwrap_or(LegSource::StraightLine);
        let places: Vec<_> = points.iter().map(|point| point.position.into()).collect();
        let ids = points.iter().map(|point| point.id.clone());
        let area = Area {
            estimate: Estimate::derive(
                inputs.detour_factor,
                inputs.speed_kmh,
                &places,
                distances.as_ref(),
                durations.as_ref(),
            ),
            distances: distance_source,
            durations: duration_source.unwrap_or(distance_source),
            has_wait_probabilities: points.iter().any(|it| it.wait_probability.is_some()),
            by_id: Arc::new(ids.zip((0..).map(PointIndex::new)).collect()),
            places: places.into(),
            points: points.into(),
        };
        let longest_drives_m = periods.filter(|_| durations.is_none()).map(|period| {
            let speed = area.in_period(period).estimate.metres_per_second();
            planning.max_time_limit_s * speed * CONVERSION_SLACK
        });
        Self {
            limit_m: longest_drives_m.fold(planning.max_distance_limit_m, f64::max),
            area,
            distances,
            durations,
        }
    }
}

/// An area that can answer. Cheap to clone.
#[derive(Clone)]
pub struct IndexedArea {
    pub area: Arc<Area>,
    /// Works in metres.
    pub by_distance: Planner,
    /// Works in seconds. Where time is distance ÷ speed, `by_distance` serves for both.
    pub by_time: Option<Planner>,
}
