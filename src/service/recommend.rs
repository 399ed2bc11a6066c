//! Answers one cab.

use std::sync::Arc;

use super::data::snapshot::Snapshot;
use super::plan::cab::Cab;
use super::plan::itinerary::Itinerary;
use super::plan::model::{LoadedPeriod, Model};
use super::plan::{osrm, refusal, streets};
use super::request::cab::{Format, Request};
use super::request::error::RequestError;
use super::request::validate::Validated;
use super::response::answer::{Answer, Basis, to_json};
use super::response::geojson::RouteCollection;
use super::runtime::telemetry;
use super::runtime::work_queue::WorkQueue;
use crate::engine::Plan;

/// The answer, in the format that the request names.
///
/// What the index holds is answered on the spot. Only a request that needs a search, the streets or
/// OSRM takes a permit from the queue, so only those can be refused for load. One
/// whose period is not loaded first waits for that, and holds no permit meanwhile.
pub async fn recommend(
    snapshot: &Arc<Snapshot>,
    searches: &WorkQueue,
    request: &Request,
) -> Result<Vec<u8>, RequestError> {
    let catalog = &snapshot.catalog;
    let validated = Validated::new(request, &catalog.planning)?;
    let loaded = LoadedPeriod::new(Arc::clone(snapshot), request.at, validated.objective).await?;
    let model = loaded.model();
    let mut cab = Cab::new(model, request, &validated, catalog)?;

    // The waits are boxed to keep the common path's future small, since it is copied about.
    let mut permit = None;
    let osrm = catalog.osrm.as_ref().filter(|_| cab.has_use_for_osrm());
    if let Some(osrm) = osrm {
        permit = Some(searches.admit()?);
        Box::pin(osrm::measure_legs(osrm, model, vec![&mut cab])).await;
    }
    let has_all_legs = model.area.streets.is_none();
    let known = has_all_legs.then(|| model.planner.lookup(&cab.query));
    let (cab, plan, mut itineraries) = match known.flatten() {
        Some(plan) => with_itineraries(model, cab, plan),
        None => {
            let permit = match &mut permit {
                Some(permit) => permit,
                none => none.insert(searches.admit()?),
            };
            let loaded = loaded.clone();
            let work = move || search(loaded.model(), cab);
            Box::pin(permit.run(work)).await??
        }
    };
    telemetry::answer(&plan);
    if let Some(osrm) = osrm {
        let plans = vec![(&cab, &plan, &mut itineraries)];
        Box::pin(osrm::draw_lines(osrm, model, plans)).await;
    }

    let basis = Basis::new(snapshot, loaded.period, model.objective, &cab);
    let answer = Answer::new(model, &cab, &plan, &itineraries, basis);
    Ok(match request.format.unwrap_or_default() {
        Format::Json => to_json(&answer),
        Format::Geojson => to_json(&RouteCollection::new(answer, &itineraries)),
    })
}

type Planned = (Cab, Plan, Vec<Itinerary>);

fn search(model: Model<'_>, mut cab: Cab) -> Result<Planned, RequestError> {
    let limit = cab.query.limit;
    streets::measure_legs(model, &mut cab, limit);
    match model.planner.plan(&cab.query) {
        Ok(plan) => Ok(with_itineraries(model, cab, plan)),
        Err(error) => Err(refusal::explain(model, &cab, &error)),
    }
}

fn with_itineraries(model: Model<'_>, cab: Cab, plan: Plan) -> Planned {
    let itineraries = Itinerary::of_plan(model, &cab, &plan);
    (cab, plan, itineraries)
}
