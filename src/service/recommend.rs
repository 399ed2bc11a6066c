//! Answers one cab.

use super::answer::{Basis, to_json};
use super::cab::{Cab, Model};
use super::error::RequestError;
use super::geojson::RouteCollection;
use super::lane::Lane;
use super::request::{Format, Request};
use super::snapshot::Snapshot;
use super::terms::Terms;
use super::{quick_json, streets, telemetry};

/// The answer, in the format that the request names.
///
/// What the index holds is answered on the spot. Only a request that needs a search or OSRM takes
/// a place in the lane, so only those can be refused for load.
pub async fn recommend(
    snapshot: &Snapshot,
    searches: &Lane,
    request: &Request,
) -> Result<Vec<u8>, RequestError> {
    let catalog = &*snapshot.catalog;
    let terms = Terms::of(request, &catalog.planning)?;
    let period = catalog.period_at(request.at)?;
    let model = Model::new(snapshot.area(period), terms.objective)?;
    let mut cab = Cab::new(model, request, &terms, &catalog.planning)?;
    let is_geojson = request.format == Some(Format::Geojson);

    // The waits are boxed to keep the common path's future small, since it is copied about.
    let mut place = None;
    if catalog.osrm.is_some() && (cab.is_between_points || is_geojson) {
        place = Some(searches.enter()?);
        Box::pin(streets::measure_first_legs(catalog, model, vec![&mut cab])).await;
    }
    let plan = match model.planner.lookup(&cab.query) {
        Some(plan) => plan,
        None => {
            let place = match &mut place {
                Some(place) => place,
                none => none.insert(searches.enter()?),
            };
            let (planner, query) = (model.planner.clone(), cab.query.clone());
            let plan = Box::pin(place.run(move || planner.plan(&query))).await?;
            plan.map_err(|error| cab.explain(model, &error))?
        }
    };
    telemetry::answer(&plan);

    let basis = Basis::new(snapshot, period, &cab);
    Ok(if is_geojson {
        to_json(&Box::pin(RouteCollection::new(catalog, model, &cab, &plan, basis)).await)
    } else {
        quick_json::answer(model, &cab, &plan, basis)
    })
}
