//! Plans a fleet: each cab gets its best route, given the cabs before it.

use super::active::Rivals;
use super::advice::Advice;
use super::cab::Cab;
use super::dispatcher::Dispatcher;
use super::error::DispatchError;
use super::units::Amount;
use crate::engine::{Fleet, PointIndex};

pub struct FleetAdvice {
    /// In the order of the cabs. One cab's error leaves the others served.
    pub cabs: Vec<Result<Advice, DispatchError>>,
    /// The sum of the costs of the routes.
    pub total_cost: Amount,
    /// That sum under the same competition, had each cab asked alone.
    pub independent_cost: Amount,
}

impl Dispatcher {
    /// Plans on the calling thread. `cruising` holds the stops ahead of cabs that are under way.
    pub fn advise_fleet(
        &self,
        cabs: &mut [Cab],
        cruising: Vec<Vec<PointIndex>>,
        rivals: Option<Rivals>,
    ) -> Result<FleetAdvice, DispatchError> {
        cabs.iter_mut().for_each(|cab| self.measure(cab));
        let competition = self.competition(rivals);
        let mut fleet = Fleet::new(cabs.iter().map(|cab| self.query(cab)).collect(), Vec::new());
        fleet.competition = Some(competition.clone());
        fleet.cruising = cruising;
        fleet.budget = self.points.budgets.fleet;
        let planned = self.planner.plan_fleet(&fleet);
        let planned = planned.map_err(|error| DispatchError::Invalid(error.to_string()))?;

        let plans = cabs.iter().zip(&fleet.cabs).zip(planned.plans);
        let advice = plans.map(|((cab, query), plan)| {
            let plan = plan.map_err(|error| self.explain(cab, &error))?;
            Ok(Advice {
                to_remember: rivals
                    .map(|rivals| self.sent_route(query, &plan, &competition, rivals)),
                ..self.advice(cab, &plan)
            })
        });
        Ok(FleetAdvice {
            cabs: advice.collect(),
            total_cost: self.units.amount(planned.total_cost),
            independent_cost: self.units.amount(planned.independent_cost),
        })
    }
}
