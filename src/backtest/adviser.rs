//! Asks the dispatch core for routes, as `/recommend` does, and sets the greedy rules the same task.

use std::sync::Arc;

use super::rules::Start;
use super::setup::BacktestError;
use crate::dispatch::active::Rivals;
use crate::dispatch::{
    self, Advice, Amount, Cab, CabRequest, DispatchError, Dispatcher, Objective, PointSet,
};
use crate::engine::{BuildError, BuildOptions, Planner, Progress};
use crate::legs::osrm::Location;
use crate::streets::Metric;

pub struct Adviser {
    pub dispatcher: Dispatcher,
    limit_m: f64,
}

impl Adviser {
    pub fn new(points: &Arc<PointSet>, limit_m: f64) -> Result<Self, BacktestError> {
        let progress = Progress::default();
        let network = points.network(Metric::Distance, &progress)?;
        let network = network.ok_or(BuildError::Cancelled)?;
        let options = BuildOptions::new(limit_m);
        let planner = Planner::without_waiting(network, &options, &progress)?;
        Ok(Self {
            dispatcher: Dispatcher::new(Arc::clone(points), Objective::Distance)
                .with_planner(planner.into()),
            limit_m,
        })
    }

    /// Returns the cab with its advice, which is `None` where no point is in reach.
    pub fn ask(
        &self,
        place: Location,
        rivals: Option<Rivals>,
    ) -> Result<(Cab, Option<Advice>), DispatchError> {
        let start = dispatch::Start::At(place.position);
        let mut cab = self.dispatcher.resolve(CabRequest {
            heading: place.heading,
            among_others: rivals.is_some(),
            with_line: true,
            ..CabRequest::new(start, Amount::Metres(self.limit_m))
        })?;
        match self.dispatcher.advise(&mut cab, rivals) {
            Ok(advice) => Ok((cab, Some(advice))),
            Err(DispatchError::NoRoute(_)) => Ok((cab, None)),
            Err(other) => Err(other),
        }
    }

    /// The same cab, for the greedy rules.
    pub fn start(
        &self,
        cab: &Cab,
    ) -> Result<Start<impl Fn(Option<usize>, usize) -> f64>, DispatchError> {
        let on_points = self.dispatcher.on_points()?;
        let points = self.dispatcher.points.points.iter();
        Ok(Start {
            leg_m: move |from, to| on_points.leg(cab, from, to).metres,
            mined: points.map(|point| point.probability.get()).collect(),
            limit_m: self.limit_m,
        })
    }
}
