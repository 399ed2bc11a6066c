//! Answers one cab.

use std::sync::Arc;

use super::cabs::Cabs;
use super::data::snapshot::Snapshot;
use super::plan::cab::Cab;
use super::plan::itinerary::{Planned, with_itineraries};
use super::plan::model::{LoadedPeriod, Model};
use super::plan::{osrm, refusal, streets};
use super::request::cab::{Format, Request};
use super::request::error::RequestError;
use super::request::validate::Validated;
use super::response::answer::{Answer, Basis, to_json};
use super::response::geojson::RouteCollection;
use super::rival::Rival;
use super::runtime::telemetry;
use super::runtime::work_queue::WorkQueue;

/// The answer, in the format that the request names.
///
/// What the index holds is answered on the spot. Only a request that needs a search, the streets or
/// OSRM takes a permit from the queue, so only those can be refused for load. One
/// whose period is not loaded first waits for that, and holds no permit meanwhile.
pub async fn recommend(
    snapshot: &Arc<Snapshot>,
    searches: &WorkQueue,
    cabs: &Cabs,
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
    let may_be_known = model.area.streets.is_none() && request.cab_id.is_none();
    let known = may_be_known.then(|| model.planner.lookup(&cab.query));
    let (cab, plan, mut itineraries) = match known.flatten() {
        Some(plan) => with_itineraries(model, cab, plan),
        None => {
            let permit = match &mut permit {
                Some(permit) => permit,
                none => none.insert(searches.admit()?),
            };
            let loaded = loaded.clone();
            match &request.cab_id {
                None => Box::pin(permit.run(move || search(loaded.model(), cab))).await??,
                Some(id) => {
                    let rival = Rival::new(id, request.at, cabs, loaded);
                    Box::pin(rival.plan(permit, cab)).await?
                }
            }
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

fn search(model: Model<'_>, mut cab: Cab) -> Result<Planned, RequestError> {
    let limit = cab.query.limit;
    streets::measure_legs(model, &mut cab, limit);
    match model.planner.plan(&cab.query) {
        Ok(plan) => Ok(with_itineraries(model, cab, plan)),
        Err(error) => Err(refusal::explain(model, &cab, &error)),
    }
}
