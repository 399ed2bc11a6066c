//! What a request asks of OSRM. Whatever goes wrong there, the answer comes from the estimate.

use super::cab::Cab;
use super::model::Model;
use crate::engine::Route;
use crate::geo::great_circle::Position;
use crate::roads::osrm::OsrmError;
use crate::service::data::area::LegSource;
use crate::service::data::catalog::Catalog;
use crate::service::runtime::telemetry;

/// Gives each cab that is between points its first legs along the streets.
pub async fn measure_first_legs(catalog: &Catalog, model: Model<'_>, mut cabs: Vec<&mut Cab>) {
    cabs.retain(|cab| cab.is_between_points);
    let Some(osrm) = catalog.osrm.as_ref().filter(|_| !cabs.is_empty()) else {
        return;
    };
    let positions: Vec<_> = cabs.iter().map(|cab| cab.position).collect();
    match osrm.first_legs(&positions, &model.area.positions()).await {
        Ok(table) => {
            for ((cab, legs), moved_m) in cabs.into_iter().zip(table.rows).zip(table.snapped_m) {
                cab.use_streets(model, &legs, moved_m <= catalog.planning.osrm_max_snap_m);
            }
        }
        Err(error) => report(&error),
    }
}

/// The line of a route as `[lon, lat]` pairs, and where it came from.
pub async fn line(
    catalog: &Catalog,
    model: Model<'_>,
    cab: &Cab,
    route: &Route,
) -> (Vec<[f64; 2]>, LegSource) {
    let stops = route.stops.iter();
    let stops = stops.map(|stop| model.area.points[stop.point.get()].position);
    let corners: Vec<_> = std::iter::once(cab.position).chain(stops).collect();
    // A cab that OSRM did not place is joined to its first stop by a straight line.
    let (off_map, on_map) = corners.split_at(usize::from(cab.first_leg == LegSource::StraightLine));
    if let Some(osrm) = catalog.osrm.as_ref().filter(|_| on_map.len() > 1) {
        match osrm.streets(on_map).await {
            Ok(streets) => {
                let line = off_map.iter().map(lon_lat).chain(streets);
                return (line.collect(), LegSource::Osrm);
            }
            Err(error) => report(&error),
        }
    }
    (
        corners.iter().map(lon_lat).collect(),
        LegSource::StraightLine,
    )
}

pub fn lon_lat(position: &Position) -> [f64; 2] {
    [position.lon(), position.lat()]
}

fn report(error: &OsrmError) {
    telemetry::osrm_fault(error.kind());
    match error {
        OsrmError::Paused => {}
        // A refusal does not pause calls, so it could fill the log, and it may quote a position.
        OsrmError::Refused { .. } => tracing::debug!("using straight lines: {error}"),
        _ => tracing::warn!("using straight lines: {error}"),
    }
}
