//! The JSON form of a fleet's plan.

use serde::Serialize;
use utoipa::ToSchema;

use super::answer::Answer;
use super::problem::Refusal;
use crate::service::request::fleet::CabId;
use crate::service::request::objective::Objective;

/// Totals are over the cabs that got a route, under the name of the objective.
#[derive(Serialize, ToSchema)]
pub struct FleetAnswer<'a> {
    /// In the order of the request.
    pub cabs: Vec<CabAnswer<'a>>,
    /// The sum of the cabs' costs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub total_ptd_m: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub total_ptt_s: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub total_ptw_s: Option<f64>,
    /// That sum under the same competition, had each cab asked alone.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub independent_ptd_m: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub independent_ptt_s: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub independent_ptw_s: Option<f64>,
    pub objective: Objective,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub period: Option<&'a str>,
    pub index_version: &'a str,
}

/// An answer, which has a `route`, or an error, which has a `code`.
#[derive(Serialize, ToSchema)]
#[serde(untagged)]
pub enum CabAnswer<'a> {
    Route(CabRoute<'a>),
    Problem(CabProblem<'a>),
}

#[derive(Serialize, ToSchema)]
pub struct CabRoute<'a> {
    pub id: &'a CabId,
    #[serde(flatten)]
    pub answer: Answer<'a>,
}

#[derive(Serialize, ToSchema)]
pub struct CabProblem<'a> {
    pub id: &'a CabId,
    #[serde(flatten)]
    pub problem: Refusal,
}
