//! Answers a fleet: each cab gets its best route, given the cabs before it.

use std::sync::Arc;

use super::data::catalog::Catalog;
use super::data::snapshot::Snapshot;
use super::plan::cab::Cab;
use super::plan::model::Model;
use super::plan::osrm;
use super::request::error::RequestError;
use super::request::fleet::{CabId, CabRequest, FleetRequest};
use super::request::objective::Objective;
use super::request::validate::Validated;
use super::response::answer::{Answer, Basis, to_json};
use super::response::fleet::{CabAnswer, CabProblem, CabRoute, FleetAnswer};
use super::round::rounded;
use super::runtime::telemetry;
use super::runtime::work_queue::Permit;
use crate::engine::{Fleet, PointIndex};

const DEFAULT_CAPACITY: f64 = 1.0;

/// A call whose ids are resolved against one snapshot.
struct Call {
    snapshot: Arc<Snapshot>,
    period: usize,
    objective: Objective,
    cabs: Vec<(CabId, Result<Cab, RequestError>)>,
    cruising: Vec<Vec<PointIndex>>,
}

/// Reading and writing a large call take long too, so all but the wait for OSRM is queued work.
pub async fn recommend_fleet(
    snapshot: Arc<Snapshot>,
    permit: Permit<'_>,
    body: Vec<u8>,
) -> Result<Vec<u8>, RequestError> {
    let mut call = permit.run(move || Call::read(snapshot, &body)).await??;
    let model = Model::new(call.snapshot.area(call.period), call.objective)?;
    let cabs = call
        .cabs
        .iter_mut()
        .filter_map(|(_, cab)| cab.as_mut().ok());
    osrm::measure_first_legs(&call.snapshot.catalog, model, cabs.collect()).await;
    permit.run(move || call.answer()).await?
}

impl Call {
    fn read(snapshot: Arc<Snapshot>, body: &[u8]) -> Result<Self, RequestError> {
        let fleet = FleetRequest::from_json(body)?;
        let catalog = &*snapshot.catalog;
        let period = shared_period(&fleet, catalog)?;
        let objective = fleet.objective.unwrap_or_default();
        let model = Model::new(snapshot.area(period), objective)?;
        let mut cabs = Vec::new();
        for (place, CabRequest { id, request }) in fleet.cabs.into_iter().enumerate() {
            let validated =
                Validated::new(&request, &catalog.planning).map_err(|error| error.in_cab(place))?;
            cabs.push((id, Cab::new(model, &request, &validated, catalog)));
        }
        let find_all = |ids: &Vec<String>| model.find_all(catalog, "cruising", ids);
        let cruising = fleet.cruising.iter().flatten().map(find_all);
        let cruising = cruising.collect::<Result<_, _>>()?;
        Ok(Self {
            snapshot,
            period,
            objective,
            cabs,
            cruising,
        })
    }

    fn answer(self) -> Result<Vec<u8>, RequestError> {
        let (snapshot, period) = (&*self.snapshot, self.period);
        let model = Model::new(snapshot.area(period), self.objective)?;
        let planned = self.cabs.iter().filter_map(|(_, cab)| cab.as_ref().ok());
        let capacities = model.area.points.iter().map(|point| point.capacity);
        let mut fleet = Fleet::new(
            planned.map(|cab| cab.query.clone()).collect(),
            capacities
                .map(|it| it.unwrap_or(DEFAULT_CAPACITY))
                .collect(),
        );
        fleet.cruising = self.cruising;
        fleet.budget = snapshot.catalog.planning.fleet_steps();
        let fleet = model.planner.plan_fleet(&fleet);
        let fleet = fleet.map_err(|error| RequestError::malformed(error.to_string()))?;

        let mut plans = fleet.plans.iter();
        let mut answer = |cab: &Cab| {
            let plan = plans.next().ok_or(RequestError::Crashed)?.as_ref();
            let plan = plan.map_err(|error| cab.explain(model, error))?;
            telemetry::answer(plan);
            Ok(Answer::new(
                model,
                cab,
                plan,
                Basis::new(snapshot, period, model.objective, cab),
            ))
        };
        let cabs = self.cabs.iter().map(|(id, cab)| {
            match cab.as_ref().map_err(Clone::clone).and_then(&mut answer) {
                Ok(answer) => CabAnswer::Route(CabRoute { id, answer }),
                Err(error) => CabAnswer::Problem(CabProblem {
                    id,
                    problem: error.into(),
                }),
            }
        });
        let named = |cost: f64| self.objective.ptd_ptt_ptw(rounded(cost / model.scale));
        let [total_ptd_m, total_ptt_s, total_ptw_s] = named(fleet.total_cost);
        let [independent_ptd_m, independent_ptt_s, independent_ptw_s] =
            named(fleet.independent_cost);
        Ok(to_json(&FleetAnswer {
            cabs: cabs.collect(),
            total_ptd_m,
            total_ptt_s,
            total_ptw_s,
            independent_ptd_m,
            independent_ptt_s,
            independent_ptw_s,
            objective: self.objective,
            period: snapshot.period_name(period),
            index_version: &snapshot.catalog.version,
        }))
    }
}

/// The one period that every `at` of the call falls in, or the current one if there is none.
fn shared_period(fleet: &FleetRequest, catalog: &Catalog) -> Result<usize, RequestError> {
    let mut times = fleet.cabs.iter().map(|cab| cab.request.at);
    let period = catalog.period_at(fleet.at.or(times.clone().flatten().next()))?;
    match times.position(|at| at.is_some() && catalog.period_at(at).ok() != Some(period)) {
        None => Ok(period),
        Some(place) => {
            let cause = "is in another period; the cabs of one call share a period";
            Err(RequestError::invalid("at", cause).in_cab(place))
        }
    }
}
