//! What a request asks of OSRM. Whatever goes wrong there, the answer comes from the estimate.

use futures_util::{StreamExt, stream};

use super::cab::{Cab, End};
use super::itinerary::{self, Itinerary};
use super::model::Model;
use crate::engine::{Plan, Route};
use crate::legs::leg::Leg;
use crate::legs::osrm::{Location, Osrm, OsrmError};
use crate::service::data::area::LegSource;
use crate::service::runtime::telemetry;

/// A request for many alternatives or cabs must not flood the server.
const CALLS_AT_ONCE: usize = 4;

/// Gives each cab the legs that no matrix holds: from where it is, and to the place where it ends.
pub async fn measure_legs(osrm: &Osrm, model: Model<'_>, mut cabs: Vec<&mut Cab>) {
    let points = model.area.locations();
    let between = cabs.iter_mut().filter(|cab| cab.start_point.is_none());
    first_legs(osrm, model, &points, between.collect()).await;
    let calls = cabs
        .into_iter()
        .map(|cab| last_legs(osrm, model, &points, cab));
    all(calls.collect()).await;
}

async fn first_legs(osrm: &Osrm, model: Model<'_>, points: &[Location], cabs: Vec<&mut &mut Cab>) {
    if cabs.is_empty() {
        return;
    }
    let starts: Vec<_> = cabs.iter().map(|cab| cab.location()).collect();
    let table = match osrm.legs(&starts, points).await {
        Ok(table) => table,
        Err(error) => return report(&error),
    };
    for ((cab, legs), moved_m) in cabs.into_iter().zip(table.rows).zip(table.snapped_m) {
        if let Some(legs) = accept(model, &mut cab.start, legs, moved_m) {
            cab.query.first_legs = legs;
        }
    }
}

async fn last_legs(osrm: &Osrm, model: Model<'_>, points: &[Location], cab: &mut Cab) {
    let start = cab.location();
    let (Some(end), Some(finish)) = (&mut cab.finish, &mut cab.query.finish) else {
        return;
    };
    // Only sources are told how far they were moved, so the place is one too.
    let place = Location::from(end.position);
    let table = match osrm
        .legs(&[points, &[start, place]].concat(), &[place])
        .await
    {
        Ok(table) => table,
        Err(error) => return report(&error),
    };
    let mut legs = table.rows.concat();
    let is_cab_on_map = cab.start.source != LegSource::StraightLine;
    legs.truncate(points.len() + usize::from(is_cab_on_map));
    let moved_m = table.snapped_m.last().copied().unwrap_or_default();
    if let Some(mut legs) = accept(model, end, legs, moved_m) {
        finish.direct = legs.drain(points.len()..).next().unwrap_or(finish.direct);
        finish.legs = legs;
    }
}

/// The legs in the planner's unit, unless the place is off OSRM's map.
fn accept(model: Model<'_>, end: &mut End, legs: Vec<Leg>, moved_m: f64) -> Option<Vec<f64>> {
    if moved_m > model.max_snap_m || legs.iter().all(|leg| leg.metres.is_infinite()) {
        telemetry::osrm_fault("off_map");
        return None;
    }
    (end.source, end.osrm_legs) = (LegSource::Osrm, legs);
    Some(end.osrm_legs.iter().map(|&it| model.own_unit(it)).collect())
}

/// Replaces the straight lines of the plans that need a line with the streets.
pub async fn draw_lines(
    osrm: &Osrm,
    model: Model<'_>,
    plans: Vec<(&Cab, &Plan, &mut Vec<Itinerary>)>,
) {
    let mut calls = Vec::new();
    for (cab, plan, itineraries) in plans.into_iter().filter(|plan| plan.0.needs_line) {
        let routes = std::iter::once(&plan.route).chain(&plan.alternatives);
        for (route, itinerary) in routes.zip(itineraries) {
            calls.push(draw_line(osrm, model, cab, route, itinerary));
        }
    }
    all(calls).await;
}

async fn draw_line(
    osrm: &Osrm,
    model: Model<'_>,
    cab: &Cab,
    route: &Route,
    itinerary: &mut Itinerary,
) {
    let corners = itinerary::corners(model, cab, route);
    let mut locations: Vec<Location> = corners.iter().map(|&corner| corner.into()).collect();
    locations[0] = cab.location();
    for (location, stop) in locations[1..].iter_mut().zip(&route.stops) {
        location.heading = model.area.points[stop.point.get()].heading;
    }
    // An end that OSRM did not place is joined to the route by a straight line.
    let is_off_map = |end: &End| end.source == LegSource::StraightLine;
    let first = usize::from(is_off_map(&cab.start));
    let last = corners.len() - usize::from(cab.finish.as_ref().is_some_and(is_off_map));
    if first + 1 >= last {
        return;
    }
    match osrm.streets(&locations[first..last]).await {
        Ok(streets) => {
            itinerary.line = [&corners[..first], &streets, &corners[last..]].concat();
            itinerary.line_source = LegSource::Osrm;
        }
        Err(error) => report(&error),
    }
}

async fn all(calls: Vec<impl Future<Output = ()>>) {
    let calls = stream::iter(calls).buffer_unordered(CALLS_AT_ONCE);
    calls.collect().await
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
