//! Answers a fleet: each cab gets its best route, given the cabs before it.

use std::sync::Arc;

use jiff::Timestamp;

use super::cabs::{Cabs, SentRoute, seconds};
use super::data::catalog::Catalog;
use super::data::snapshot::Snapshot;
use super::plan::cab::Cab;
use super::plan::itinerary::Itinerary;
use super::plan::model::LoadedPeriod;
use super::plan::{osrm, refusal, streets};
use super::request::error::RequestError;
use super::request::fleet::{CabId, CabRequest, FleetRequest};
use super::request::validate::Validated;
use super::response::answer::{Answer, Basis, to_json};
use super::response::fleet::{CabAnswer, CabProblem, CabRoute, FleetAnswer};
use super::round::rounded;
use super::runtime::telemetry;
use super::runtime::work_queue::Permit;
use crate::engine::{Fleet, Plan, PointIndex};

/// A call whose ids are resolved against one snapshot.
struct Call {
    loaded: LoadedPeriod,
    cabs: Vec<(CabId, Result<Cab, RequestError>)>,
    cruising: Vec<Vec<PointIndex>>,
    /// Where the call is to be remembered: the cabs, and the time. Then `cab_ids` has one for each.
    remembered: Option<(Cabs, f64)>,
    cab_ids: Vec<String>,
}

/// For each cab, its plan or why it has none, and the two totals in the planner's unit.
struct Outcome {
    cabs: Vec<Result<(Plan, Vec<Itinerary>), RequestError>>,
    total_cost: f64,
    independent_cost: f64,
}

/// Reading and writing a large call take long too, so all but the waits is queued work.
pub async fn recommend_fleet(
    snapshot: Arc<Snapshot>,
    permit: Permit<'_>,
    cabs: &Cabs,
    body: Vec<u8>,
) -> Result<Vec<u8>, RequestError> {
    let fleet = permit.run(move || FleetRequest::from_json(&body)).await??;
    let at = shared_time(&fleet, &snapshot.catalog)?;
    let objective = fleet.objective.unwrap_or_default();
    let loaded = LoadedPeriod::new(Arc::clone(&snapshot), at, objective).await?;
    let (model, shared) = (loaded.model(), loaded.clone());
    let remembers = fleet.remember == Some(true);
    let remembered = remembers.then(|| (cabs.clone(), seconds(at.unwrap_or_else(Timestamp::now))));
    let mut call = permit
        .run(move || Call::new(shared, fleet, remembered))
        .await??;
    if let Some(osrm) = &snapshot.catalog.osrm {
        let cabs = call.cabs.iter_mut().flat_map(|(_, cab)| cab);
        osrm::measure_legs(osrm, model, cabs.collect()).await;
    }
    if remembers {
        cabs.sync().await;
    }
    let (outcome, call) = permit.run(move || (call.plan(), call)).await?;
    let mut outcome = outcome?;
    if remembers {
        cabs.sync().await;
    }
    if let Some(osrm) = &snapshot.catalog.osrm {
        let plans = call
            .cabs
            .iter()
            .zip(&mut outcome.cabs)
            .filter_map(|((_, cab), planned)| {
                let (plan, itineraries) = planned.as_mut().ok()?;
                Some((cab.as_ref().ok()?, &*plan, itineraries))
            });
        osrm::draw_lines(osrm, model, plans.collect()).await;
    }
    permit.run(move || call.answer(&outcome)).await?
}

impl Call {
    fn new(
        loaded: LoadedPeriod,
        fleet: FleetRequest,
        remembered: Option<(Cabs, f64)>,
    ) -> Result<Self, RequestError> {
        let (catalog, model) = (&loaded.snapshot.catalog, loaded.model());
        let (mut cabs, mut cab_ids) = (Vec::new(), Vec::new());
        for (place, CabRequest { id, request }) in fleet.cabs.into_iter().enumerate() {
            let validated =
                Validated::new(&request, &catalog.planning).map_err(|error| error.in_cab(place))?;
            cabs.push((id, Cab::new(model, &request, &validated, catalog)));
            cab_ids.extend(request.cab_id);
        }
        let find_all = |ids: &Vec<String>| model.find_all(catalog, "cruising", ids);
        let cruising = fleet.cruising.iter().flatten().map(find_all);
        let cruising = cruising.collect::<Result<_, _>>()?;
        Ok(Self {
            loaded,
            cabs,
            cruising,
            remembered,
            cab_ids,
        })
    }

    fn plan(&mut self) -> Result<Outcome, RequestError> {
        let (snapshot, model) = (&self.loaded.snapshot, self.loaded.model());
        for cab in self.cabs.iter_mut().flat_map(|(_, cab)| cab) {
            streets::measure_legs(model, cab, cab.query.limit);
        }
        let planned = self.cabs.iter().filter_map(|(_, cab)| cab.as_ref().ok());
        let (mut competition, points) = (model.competition(), &model.area.points);
        if let Some((cabs, at_s)) = &self.remembered {
            let own: Vec<_> = self.cab_ids.iter().map(String::as_str).collect();
            cabs.memory()
                .add_rivals(&mut competition, points, *at_s, &own);
        }
        let mut fleet = Fleet::new(planned.map(|cab| cab.query.clone()).collect(), Vec::new());
        fleet.competition = Some(competition.clone());
        fleet.cruising = std::mem::take(&mut self.cruising);
        fleet.budget = snapshot.catalog.planning.fleet_steps();
        let fleet = model.planner.plan_fleet(&fleet);
        let fleet = fleet.map_err(|error| RequestError::malformed(error.to_string()))?;

        let mut plans = fleet.plans.into_iter();
        let cabs = self.cabs.iter().enumerate().map(|(place, (_, cab))| {
            let cab = cab.as_ref().map_err(Clone::clone)?;
            let plan = plans.next().ok_or(RequestError::Crashed)?;
            let plan = plan.map_err(|error| refusal::explain(model, cab, &error))?;
            telemetry::answer(&plan);
            if let Some(((cabs, at_s), id)) = self.remembered.as_ref().zip(self.cab_ids.get(place))
            {
                let passes = competition.passes(&plan.route, cab.query.wait);
                cabs.set(id, Some(SentRoute::new(*at_s, &passes, points)));
            }
            let itineraries = Itinerary::of_plan(model, cab, &plan);
            Ok((plan, itineraries))
        });
        Ok(Outcome {
            cabs: cabs.collect(),
            total_cost: fleet.total_cost,
            independent_cost: fleet.independent_cost,
        })
    }

    fn answer(&self, fleet: &Outcome) -> Result<Vec<u8>, RequestError> {
        let (snapshot, period) = (&*self.loaded.snapshot, self.loaded.period);
        let model = self.loaded.model();
        let cabs = self
            .cabs
            .iter()
            .zip(&fleet.cabs)
            .map(|((id, cab), planned)| {
                match cab.as_ref().and_then(|cab| Ok((cab, planned.as_ref()?))) {
                    Ok((cab, (plan, itineraries))) => {
                        let basis = Basis::new(snapshot, period, model.objective, cab);
                        let answer = Answer::new(model, cab, plan, itineraries, basis);
                        CabAnswer::Route(CabRoute { id, answer })
                    }
                    Err(error) => CabAnswer::Problem(CabProblem {
                        id,
                        problem: error.clone().into(),
                    }),
                }
            });
        let named = |cost: f64| model.objective.ptd_ptt_ptw(rounded(cost / model.scale));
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
            objective: model.objective,
            period: snapshot.period_name(period),
            index_version: &snapshot.catalog.version,
        }))
    }
}

/// The first `at` of the call, if any. All others must be in its period.
fn shared_time(fleet: &FleetRequest, catalog: &Catalog) -> Result<Option<Timestamp>, RequestError> {
    let mut times = fleet.cabs.iter().map(|cab| cab.request.at);
    let first = fleet.at.or(times.clone().flatten().next());
    let period = catalog.period_at(first)?;
    match times.position(|at| at.is_some() && catalog.period_at(at).ok() != Some(period)) {
        None => Ok(first),
        Some(place) => {
            let cause = "is in another period; the cabs of one call share a period";
            Err(RequestError::invalid("at", cause).in_cab(place))
        }
    }
}
