//! One set of points, ready for cabs.

use super::rules::Start;
use super::setup::{Backtest, BacktestError, PointSet};
use crate::engine::{
    BuildOptions, Competition, CostMatrix, Network, PlanError, Planner, Progress, Query, Route,
};
use crate::geo::great_circle::{Position, UnitVector};

pub struct Adviser<'a> {
    pub set: &'a PointSet,
    pub mined: Vec<f64>,
    pub limit_m: f64,
    places: Vec<UnitVector>,
    planner: Planner,
    search_steps: u64,
}

impl<'a> Adviser<'a> {
    pub fn new(test: &Backtest, set: &'a PointSet) -> Result<Self, BacktestError> {
        let places: Vec<UnitVector> = set.points.iter().map(|it| it.position.into()).collect();
        let estimated = || {
            CostMatrix::from_fn(places.len(), |from, to| {
                Some(set.estimate.metres(places[from], places[to]))
            })
        };
        let mined: Vec<_> = set.points.iter().map(|point| point.probability).collect();
        let network = Network::new(&mined, (set.distances)()?.map_or_else(estimated, Ok)?)?;
        let options = BuildOptions::new(test.max_distance_m);
        Ok(Self {
            set,
            mined: mined.into_iter().map(|chance| chance.get()).collect(),
            limit_m: test.max_distance_m,
            places,
            planner: Planner::build(network, &options, &Progress::default())?,
            search_steps: test.search_steps,
        })
    }

    pub fn estimated_legs(&self, cab: Position) -> Vec<f64> {
        let (cab, places) = (cab.into(), self.places.iter());
        places
            .map(|&point| self.set.estimate.metres(cab, point))
            .collect()
    }

    pub fn start(&self, first_legs: Vec<f64>) -> Start<'_> {
        Start {
            first_legs,
            legs: self.planner.network().costs(),
            limit_m: self.limit_m,
        }
    }

    /// `None` where no point is in reach.
    pub fn route(
        &self,
        start: &Start,
        others: Option<&Competition>,
    ) -> Result<Option<Route>, PlanError> {
        let mut query = Query::new(start.first_legs.clone(), start.limit_m);
        query.budget = self.search_steps;
        let plan = match others {
            Some(others) => self.planner.plan_against(&query, others),
            None => self.planner.plan(&query),
        };
        match plan {
            Ok(plan) => Ok(Some(plan.route)),
            Err(PlanError::NoRoute { .. }) => Ok(None),
            Err(other) => Err(other),
        }
    }
}
