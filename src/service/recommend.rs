//! Answers one cab.

use super::data::snapshot::Snapshot;
use super::plan::cab::Cab;
use super::plan::model::Model;
use super::plan::osrm;
use super::request::cab::{Format, Request};
use super::request::error::RequestError;
use super::request::validate::Validated;
use super::response::answer::{Answer, Basis, to_json};
use super::response::geojson::RouteCollection;
use super::runtime::telemetry;
use super::runtime::work_queue::WorkQueue;

/// The answer, in the format that the request names.
///
/// What the index holds is answered on the spot. Only a request that needs a search or OSRM takes
/// a permit from the queue, so only those can be refused for load.
pub async fn recommend(
    snapshot: &Snapshot,
    searches: &WorkQueue,
    request: &Request,
) -> Result<Vec<u8>, RequestError> {
    let catalog = &*snapshot.catalog;
    let validated = Validated::new(request, &catalog.planning)?;
    let period = catalog.period_at(request.at)?;
    let model = Model::new(snapshot.area(period), validated.objective)?;
    let mut cab = Cab::new(model, request, &validated, catalog)?;
    let is_geojson = request.format == Some(Format::Geojson);

    // The waits are boxed to keep the common path's future small, since it is copied about.
    let mut permit = None;
    if catalog.osrm.is_some() && (cab.is_between_points || is_geojson) {
        permit = Some(searches.admit()?);
        Box::pin(osrm::measure_first_legs(catalog, model, vec![&mut cab])).await;
    }
    let plan = match model.planner.lookup(&cab.query) {
        Some(plan) => plan,
        None => {
            let permit = match &mut permit {
                Some(permit) => permit,
                none => none.insert(searches.admit()?),
            };
            let (planner, query) = (model.planner.clone(), cab.query.clone());
            let plan = Box::pin(permit.run(move || planner.plan(&query))).await?;
            plan.map_err(|error| cab.explain(model, &error))?
        }
    };
    telemetry::answer(&plan);

    let basis = Basis::new(snapshot, period, model.objective, &cab);
    Ok(if is_geojson {
        to_json(&Box::pin(RouteCollection::new(catalog, model, &cab, &plan, basis)).await)
    } else {
        to_json(&Answer::new(model, &cab, &plan, basis))
    })
}
