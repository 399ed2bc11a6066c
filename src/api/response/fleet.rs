//! The JSON form of a fleet's advice.

use serde::Serialize;
use utoipa::ToSchema;

use super::answer::{Answer, Context};
use crate::api::objective::Objective;
use crate::api::problem::ProblemDetails;
use crate::api::request::fleet::{CabId, FleetRequest};
use crate::dispatch::{Cab, DispatchError, FleetAdvice};

/// Totals are over the cabs that got a route, under the name of the objective.
#[derive(Serialize, ToSchema)]
pub struct FleetAnswer<'a> {
    /// In the order of the request.
    cabs: Vec<CabAnswer<'a>>,
    /// The sum of the cabs' costs.
    #[serde(skip_serializing_if = "Option::is_none")]
    total_ptd_m: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    total_ptt_s: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    total_ptw_s: Option<f64>,
    /// That sum under the same competition, had each cab asked alone.
    #[serde(skip_serializing_if = "Option::is_none")]
    independent_ptd_m: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    independent_ptt_s: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    independent_ptw_s: Option<f64>,
    objective: Objective,
    #[serde(skip_serializing_if = "Option::is_none")]
    period: Option<&'a str>,
    index_version: &'a str,
}

/// An answer, which has a `route`, or an error, which has a `code`.
#[derive(Serialize, ToSchema)]
#[serde(untagged)]
enum CabAnswer<'a> {
    Route(Box<CabRoute<'a>>),
    Problem(CabProblem<'a>),
}

#[derive(Serialize, ToSchema)]
struct CabRoute<'a> {
    id: &'a CabId,
    #[serde(flatten)]
    answer: Answer<'a>,
}

#[derive(Serialize, ToSchema)]
struct CabProblem<'a> {
    id: &'a CabId,
    #[serde(flatten)]
    problem: ProblemDetails,
}

impl<'a> FleetAnswer<'a> {
    /// `unresolved` has an entry for each cab of the call. Those without an error there are the
    /// `planned` cabs, in the same order.
    pub fn new(
        context: Context<'a>,
        fleet: &'a FleetRequest,
        unresolved: Vec<Option<DispatchError>>,
        planned: &[Cab],
        advice: &FleetAdvice,
    ) -> Self {
        let mut planned = planned.iter().zip(&advice.cabs);
        let cabs = fleet
            .cabs
            .iter()
            .zip(unresolved)
            .filter_map(|(asked, error)| {
                let id = &asked.id;
                let problem = match error {
                    Some(error) => error.into(),
                    None => match planned.next()? {
                        (cab, Ok(advice)) => {
                            let answer = Answer::new(context, &asked.request, cab, advice);
                            return Some(CabAnswer::Route(Box::new(CabRoute { id, answer })));
                        }
                        (_, Err(error)) => error.clone().into(),
                    },
                };
                Some(CabAnswer::Problem(CabProblem { id, problem }))
            });
        Self {
            cabs: cabs.collect(),
            total_ptd_m: context.cost_if(Objective::Distance, advice.total_cost),
            total_ptt_s: context.cost_if(Objective::Time, advice.total_cost),
            total_ptw_s: context.cost_if(Objective::Wait, advice.total_cost),
            independent_ptd_m: context.cost_if(Objective::Distance, advice.independent_cost),
            independent_ptt_s: context.cost_if(Objective::Time, advice.independent_cost),
            independent_ptw_s: context.cost_if(Objective::Wait, advice.independent_cost),
            objective: context.objective,
            period: context.period,
            index_version: context.index_version,
        }
    }
}
