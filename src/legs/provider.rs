//! The one interface to legs, whether they come from streets, OSRM, a matrix or an estimate.

use std::sync::Arc;

use super::endpoints::{Endpoint, Endpoints};
use super::estimate::Estimate;
use super::leg::{Leg, LegSource};
use super::osrm::{Location, Osrm};
use super::street_points::StreetPoints;
use crate::engine::{CostMatrix, NetworkError, Progress};
use crate::geo::great_circle::{Position, UnitVector};
use crate::streets::{Metric, StreetMap};

/// A matrix from a file or from OSRM.
#[derive(Clone)]
pub struct GivenMatrix {
    pub source: LegSource,
    pub costs: CostMatrix,
}

/// The sources that are configured. A matrix wins over the others for the legs that it holds.
#[derive(Clone, Default)]
pub struct Sources {
    pub distances: Option<GivenMatrix>,
    pub durations: Option<GivenMatrix>,
    pub streets: Option<StreetPoints>,
    pub osrm: Option<Arc<Osrm>>,
    /// How far a cab may be moved to reach a street.
    pub max_snap_m: f64,
}

/// The legs around one set of points. Cheap to clone.
#[derive(Clone)]
pub struct Legs {
    pub estimate: Estimate,
    pub(super) sources: Sources,
    pub(super) locations: Arc<[Location]>,
    pub(super) places: Arc<[UnitVector]>,
}

impl Legs {
    /// Without a `detour_factor`, the estimate takes that of a typical leg.
    pub fn new(locations: Vec<Location>, sources: Sources, detour_factor: Option<f64>) -> Self {
        let places = locations.iter().map(|location| location.position.into());
        let places: Arc<[UnitVector]> = places.collect();
        let distances = sources.distances.as_ref().map(|matrix| &matrix.costs);
        let durations = sources.durations.as_ref().map(|matrix| &matrix.costs);
        let on_streets = sources.streets.as_ref().map(|streets| streets.typical);
        let street_detour = on_streets.filter(|_| distances.is_none());
        let street_speed = on_streets.filter(|_| durations.is_none());
        Self {
            estimate: Estimate::derive(
                detour_factor.or(street_detour.map(|typical| typical.detour_factor)),
                street_speed.map(|typical| typical.speed_kmh),
                &places,
                distances,
                durations,
            ),
            sources,
            locations: locations.into(),
            places,
        }
    }

    pub fn street_map(&self) -> Option<&Arc<StreetMap>> {
        self.sources.streets.as_ref().map(|streets| &streets.map)
    }

    fn given(&self, metric: Metric) -> Option<&GivenMatrix> {
        match metric {
            Metric::Distance => self.sources.distances.as_ref(),
            Metric::Time => self.sources.durations.as_ref(),
        }
    }

    /// The matrix that a file or OSRM gave.
    pub fn given_matrix(&self, metric: Metric) -> Option<&CostMatrix> {
        self.given(metric).map(|matrix| &matrix.costs)
    }

    /// False where time is merely distance ÷ speed, so that one matrix serves for both.
    pub fn has_durations(&self) -> bool {
        self.sources.durations.is_some() || self.sources.streets.is_some()
    }

    /// Where the legs between two points come from.
    pub fn source(&self, metric: Metric) -> LegSource {
        match (self.given(metric), metric) {
            (Some(matrix), _) => matrix.source,
            _ if self.sources.streets.is_some() => LegSource::Streets,
            (None, Metric::Time) => self.source(Metric::Distance),
            (None, Metric::Distance) => LegSource::StraightLine,
        }
    }

    /// The real seconds in one second at the street map's own speeds.
    pub fn street_time_scale(&self) -> f64 {
        let streets = self.sources.streets.as_ref();
        streets.map_or(1.0, |streets| {
            streets.typical.speed_kmh / self.estimate.speed_kmh
        })
    }

    /// The real seconds in one second of the matrix of durations. A matrix along the streets is at
    /// the map's own speeds, so that periods of different speeds can share it.
    pub fn matrix_time_scale(&self) -> f64 {
        match self.source(Metric::Time) {
            LegSource::Streets => self.street_time_scale(),
            _ => 1.0,
        }
    }

    /// Returns the legs between all points, or `None` if `progress` was cancelled.
    pub fn matrix(
        &self,
        metric: Metric,
        progress: &Progress,
    ) -> Result<Option<CostMatrix>, NetworkError> {
        let streets = self.sources.streets.as_ref();
        // A given matrix does not need this, but the first request would otherwise wait for it.
        streets.inspect(|streets| streets.orient());
        match (self.given_matrix(metric), streets) {
            (Some(costs), _) => Ok(Some(costs.clone())),
            (None, Some(streets)) => streets.matrix(metric, progress).transpose(),
            (None, None) => CostMatrix::from_fn(self.places.len(), |from, to| {
                self.rough_cell(metric, from, to)
            })
            .map(Some),
        }
    }

    /// Returns one cell of [`Self::matrix`] at once: exactly if it was given, and else estimated.
    pub fn rough_cell(&self, metric: Metric, from: usize, to: usize) -> Option<f64> {
        if let Some(costs) = self.given_matrix(metric) {
            return costs.get(from, to);
        }
        let leg = self.estimate.between(self.places[from], self.places[to]);
        Some(match metric {
            Metric::Distance => leg.metres,
            Metric::Time => leg.seconds / self.matrix_time_scale(),
        })
    }

    /// Estimates the legs between a position and each point, which are the same both ways.
    pub fn estimate_around(&self, position: Position) -> Vec<Leg> {
        let from = position.into();
        let legs = self
            .places
            .iter()
            .map(|&to| self.estimate.between(from, to));
        legs.collect()
    }

    /// Whether the first legs depend on which way the cab faces.
    pub fn respects_heading(&self) -> bool {
        self.sources.streets.is_some() || self.sources.osrm.is_some()
    }

    /// Returns a cab's endpoints with estimated legs, which [`Self::prefetch`] and [`Self::measure`]
    /// may then improve. `start_point` is the point at `start`, if the cab stands at one.
    pub fn endpoints(
        &self,
        start: Location,
        start_point: Option<usize>,
        finish: Option<Location>,
        metric: Metric,
    ) -> Endpoints {
        let estimated = |location: Location| Endpoint {
            location,
            source: LegSource::StraightLine,
            legs: self.estimate_around(location.position),
            anchors: Vec::new(),
        };
        let direct = |finish: Location| {
            self.estimate
                .between(start.position.into(), finish.position.into())
        };
        Endpoints {
            start: start_point.map_or_else(
                || estimated(start),
                |_| Endpoint {
                    location: start,
                    source: self.source(metric),
                    legs: Vec::new(),
                    anchors: Vec::new(),
                },
            ),
            start_point,
            finish: finish.map(estimated),
            direct: finish.map(direct).unwrap_or_default(),
        }
    }
}
