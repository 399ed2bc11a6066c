//! An area as one objective sees it: its planner, and the unit that it works in.

use std::sync::Arc;

use jiff::Timestamp;

use crate::engine::{Competition, Planner, PointIndex};
use crate::formats::Point;
use crate::geo::great_circle::{Position, UnitVector};
use crate::legs::leg::Leg;
use crate::service::data::area::{Area, AreaData, LegSource};
use crate::service::data::catalog::Catalog;
use crate::service::data::snapshot::Snapshot;
use crate::service::request::error::RequestError;
use crate::service::request::objective::Objective;
use crate::streets::Metric;

#[derive(Clone, Copy)]
pub struct Model<'a> {
    pub area: &'a Area,
    pub planner: &'a Planner,
    pub objective: Objective,
    /// The planner's units in one metre or second of the request.
    pub scale: f64,
    /// How far a cab may be moved to reach a street.
    pub max_snap_m: f64,
    data: &'a AreaData,
}

/// What a model borrows. A request holds it to its end, so its planner cannot be dropped under it.
#[derive(Clone)]
pub struct LoadedPeriod {
    pub snapshot: Arc<Snapshot>,
    pub period: usize,
    objective: Objective,
    planner: Arc<Planner>,
}

impl LoadedPeriod {
    /// The period that covers `at`, or now. Waits if its planner is not loaded.
    pub async fn new(
        snapshot: Arc<Snapshot>,
        at: Option<Timestamp>,
        objective: Objective,
    ) -> Result<Self, RequestError> {
        let period = snapshot.catalog.period_at(at)?;
        if objective == Objective::Wait && !snapshot.area(period).has_wait_probabilities {
            let cause = "cannot be wait: no point has a wait_probability";
            return Err(RequestError::invalid("objective", cause));
        }
        Ok(Self {
            planner: snapshot.planner(period, objective, at).await?,
            snapshot,
            period,
            objective,
        })
    }

    pub fn model(&self) -> Model<'_> {
        let (snapshot, planning) = (&self.snapshot, &self.snapshot.catalog.planning);
        let (area, data) = (snapshot.area(self.period), snapshot.data(self.period));
        Model {
            area,
            planner: &self.planner,
            objective: self.objective,
            scale: match (self.objective, data.limit_s) {
                (Objective::Distance, _) => 1.0,
                (_, Some(_)) => 1.0 / area.time_scale(),
                (_, None) => area.estimate.metres_per_second(),
            },
            max_snap_m: match area.streets {
                Some(_) => planning.streets_max_snap_m,
                None => planning.osrm_max_snap_m,
            },
            data,
        }
    }
}

impl Model<'_> {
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

    /// With no rivals yet.
    pub fn competition(self) -> Competition {
        let supplies = self.area.points.iter().map(Point::supply).collect();
        Competition::new(supplies, self.leg(1.0, None).seconds)
    }

    pub fn metric(self) -> Metric {
        match self.objective != Objective::Distance && self.data.limit_s.is_some() {
            true => Metric::Time,
            false => Metric::Distance,
        }
    }

    /// The planner's units in one of the street graph's.
    pub fn street_scale(self) -> f64 {
        match (self.metric(), self.area.durations) {
            (Metric::Time, LegSource::Matrix) => self.area.street_time_scale(),
            _ => 1.0,
        }
    }

    /// A leg in the planner's unit.
    pub fn own_unit(self, leg: Leg) -> f64 {
        match self.metric() {
            Metric::Distance => leg.metres,
            Metric::Time => leg.seconds * self.scale,
        }
    }

    /// A leg in metres where the objective is in seconds, and the other way round.
    pub fn other_unit(self, leg: Leg) -> f64 {
        match self.objective {
            Objective::Distance => leg.seconds,
            Objective::Time | Objective::Wait => leg.metres,
        }
    }

    /// The same between two points, where a matrix holds it. Those of the street graph do not
    /// count, since the shortest way and the quickest are different paths.
    pub fn other_between(self, from: PointIndex, to: PointIndex) -> Option<f64> {
        let (from, to) = (from.get(), to.get());
        match (self.objective, self.metric(), self.area.distances) {
            (Objective::Distance, ..) => self.data.durations.as_ref()?.get(from, to),
            (_, Metric::Distance, _) => None,
            (_, _, LegSource::StraightLine) => {
                Some(self.area.estimated_leg(Metric::Distance, from, to))
            }
            _ => self.data.distances.as_ref()?.get(from, to),
        }
    }

    /// Joins a leg in the planner's unit to the other unit, which the speed gives if nothing else.
    pub fn leg(self, planned: f64, other: Option<f64>) -> Leg {
        let (own, speed) = (planned / self.scale, self.area.estimate.metres_per_second());
        let other = other.filter(|it| it.is_finite());
        match self.objective {
            Objective::Distance => Leg {
                metres: own,
                seconds: other.unwrap_or(own / speed),
            },
            Objective::Time | Objective::Wait => Leg {
                metres: other.unwrap_or(own * speed),
                seconds: own,
            },
        }
    }

    pub fn estimated_leg(self, from: UnitVector, to: UnitVector) -> f64 {
        let metres = self.area.estimate.metres(from, to);
        let seconds = metres / self.area.estimate.metres_per_second();
        self.own_unit(Leg { metres, seconds })
    }

    /// Between a position and each point, in either direction.
    pub fn estimated_legs(self, position: Position) -> Vec<f64> {
        let (from, places) = (position.into(), self.area.places.iter());
        places.map(|&to| self.estimated_leg(from, to)).collect()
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
