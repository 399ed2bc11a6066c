//! The points and roads of a period.
//!
//! Speed only converts a request's seconds, so periods that differ in nothing else share an area.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock};

use serde::Serialize;
use utoipa::ToSchema;

use super::sample;
use super::streets::StreetPoints;
use crate::config::{Inputs, Period, Planning};
use crate::engine::{CostMatrix, Network, NetworkError, PointIndex};
use crate::formats::Point;
use crate::geo::great_circle::UnitVector;
use crate::legs::estimate::Estimate;
use crate::legs::osrm::Location;
use crate::streets::Metric;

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
    Streets,
}

/// A matrix from a file or from OSRM.
pub struct RoadMatrix {
    pub source: LegSource,
    pub costs: CostMatrix,
}

/// What the files of one area hold.
pub struct AreaFiles {
    /// With no speed, which is each period's own.
    pub inputs: Inputs,
    pub points: Vec<Point>,
    pub distances: Option<RoadMatrix>,
    pub durations: Option<RoadMatrix>,
    pub streets: Option<StreetPoints>,
}

impl AreaFiles {
    /// That of its points file, for messages.
    pub fn name(&self) -> String {
        let path = self.inputs.points.as_ref();
        path.map_or(sample::NAME.into(), |path| path.to_string_lossy().into())
    }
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
    pub streets: Option<StreetPoints>,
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

    pub fn locations(&self) -> Vec<Location> {
        self.points.iter().map(location).collect()
    }

    /// Real seconds in one second at the street graph's own speeds.
    pub fn street_time_scale(&self) -> f64 {
        let own_kmh = self.streets.as_ref().map(|it| it.typical.speed_kmh);
        own_kmh.map_or(1.0, |kmh| kmh / self.estimate.speed_kmh)
    }

    /// Real seconds in one second of the durations.
    pub fn time_scale(&self) -> f64 {
        match self.durations {
            LegSource::Streets => self.street_time_scale(),
            _ => 1.0,
        }
    }

    /// The points joined by `costs`.
    fn network(&self, costs: CostMatrix) -> Result<Network, NetworkError> {
        let chances: Vec<_> = self.points.iter().map(|it| it.probability).collect();
        let network = Network::new(&chances, costs)?;
        if !self.has_wait_probabilities {
            return Ok(network);
        }
        let waiting = self.points.iter().map(|point| point.wait_probability);
        let waiting: Vec<_> = waiting.map(Option::unwrap_or_default).collect();
        network.with_wait_probabilities(&waiting)
    }

    /// The matrix that no file or server gave: along the streets, or else from the estimate.
    fn matrix(&self, metric: Metric) -> Result<CostMatrix, NetworkError> {
        match &self.streets {
            Some(streets) => streets.matrix(metric),
            None => CostMatrix::from_fn(self.places.len(), |from, to| {
                Some(self.estimated_leg(metric, from, to))
            }),
        }
    }

    /// A leg of that matrix, roughly.
    pub fn estimated_leg(&self, metric: Metric, from: usize, to: usize) -> f64 {
        let metres = self.estimate.metres(self.places[from], self.places[to]);
        match metric {
            Metric::Distance => metres,
            Metric::Time => metres / self.estimate.metres_per_second() / self.time_scale(),
        }
    }
}

/// An area as it was read.
pub struct AreaData {
    pub area: Area,
    /// From a file or from OSRM.
    pub distances: Option<CostMatrix>,
    pub durations: Option<CostMatrix>,
    /// The largest limit that any of its periods may put to the planner in metres.
    pub limit_m: f64,
    /// The same for the planner in seconds. `None` where time is distance ÷ speed.
    pub limit_s: Option<f64>,
}

impl AreaData {
    pub fn new(planning: &Planning, periods: &[&Period], files: AreaFiles) -> Self {
        let split = |matrix: Option<RoadMatrix>| matrix.map(|it| (it.source, it.costs)).unzip();
        let (distance_source, distances) = split(files.distances);
        let (duration_source, durations) = split(files.durations);
        let streets_source = files.streets.as_ref().map(|_| LegSource::Streets);
        let distance_source = distance_source
            .or(streets_source)
            .unwrap_or(LegSource::StraightLine);
        let duration_source = duration_source.or(streets_source);
        let points = files.points;
        let places: Vec<_> = points.iter().map(|point| point.position.into()).collect();
        let ids = points.iter().map(|point| point.id.clone());
        let typical = files.streets.as_ref().map(|streets| streets.typical);
        let of_streets = |matrix: &Option<CostMatrix>| typical.filter(|_| matrix.is_none());
        let area = Area {
            estimate: Estimate::derive(
                (files.inputs.detour_factor).or(of_streets(&distances).map(|it| it.detour_factor)),
                of_streets(&durations).map(|it| it.speed_kmh),
                &places,
                distances.as_ref(),
                durations.as_ref(),
            ),
            distances: distance_source,
            durations: duration_source.unwrap_or(distance_source),
            has_wait_probabilities: points.iter().any(|it| it.wait_probability.is_some()),
            streets: files.streets,
            by_id: Arc::new(ids.zip((0..).map(PointIndex::new)).collect()),
            places: places.into(),
            points: points.into(),
        };
        // The longest time allowed, in the units of the planner that gets it.
        let longest = |scale: fn(&Area) -> f64| {
            let scales = periods.iter().map(|period| scale(&area.in_period(period)));
            planning.max_time_limit_s * scales.fold(0.0, f64::max) * CONVERSION_SLACK
        };
        let (longest_m, limit_s) = match duration_source {
            Some(_) => (0.0, Some(longest(|area| 1.0 / area.time_scale()))),
            None => (longest(|area| area.estimate.metres_per_second()), None),
        };
        Self {
            limit_m: planning.max_distance_limit_m.max(longest_m),
            limit_s,
            area,
            distances,
            durations,
        }
    }

    /// The matrix from a file or from OSRM.
    pub fn given(&self, metric: Metric) -> Option<&CostMatrix> {
        match metric {
            Metric::Distance => self.distances.as_ref(),
            Metric::Time => self.durations.as_ref(),
        }
    }

    /// Makes the matrix, unless it was given.
    pub fn network(&self, metric: Metric) -> Result<Network, NetworkError> {
        if let Some(streets) = &self.area.streets {
            // Even with a given matrix, so that no search has to.
            LazyLock::force(&streets.anchors);
        }
        let given = self.given(metric).cloned();
        let costs = given.map_or_else(|| self.area.matrix(metric), Ok)?;
        self.area.network(costs)
    }
}

pub fn location(point: &Point) -> Location {
    Location {
        position: point.position,
        heading: point.heading,
    }
}
