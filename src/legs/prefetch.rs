//! The calls to OSRM for one request. They come before and after the planning, which is
//! synchronous. Whatever goes wrong here, the estimated legs and straight lines remain.

use futures_util::{StreamExt, stream};

use super::drive::Drive;
use super::endpoints::{Endpoint, Endpoints};
use super::leg::{Leg, LegSource};
use super::osrm::{Location, Osrm, OsrmError};
use super::provider::Legs;
use crate::telemetry;

/// A request for many alternatives or cabs must not flood the server.
const MAX_CONCURRENT_CALLS: usize = 4;

impl Legs {
    /// Whether a cab's legs or its line would come from a server.
    pub fn needs_server(&self, ends: &Endpoints, with_line: bool) -> bool {
        self.sources.osrm.is_some()
            && (ends.start_point.is_none() || ends.finish.is_some() || with_line)
    }

    /// Replaces the cabs' estimated legs with the server's, if there is one.
    pub async fn prefetch(&self, mut cabs: Vec<&mut Endpoints>) {
        let Some(osrm) = &self.sources.osrm else {
            return;
        };
        let between_points = cabs.iter_mut().filter(|ends| ends.start_point.is_none());
        let starts = between_points.map(|ends| &mut ends.start).collect();
        self.fetch_first_legs(osrm, starts).await;
        let calls = cabs
            .into_iter()
            .map(|ends| self.fetch_last_legs(osrm, ends));
        run_all(calls.collect()).await;
    }

    /// Replaces the straight lines of routes with the server's, if there is one. Each route is
    /// given by its endpoints and its stops.
    pub async fn fetch_lines(&self, routes: Vec<(&Endpoints, Vec<usize>, &mut Drive)>) {
        let Some(osrm) = &self.sources.osrm else {
            return;
        };
        let mut calls = Vec::new();
        for (ends, stops, drive) in routes {
            calls.push(self.fetch_line(osrm, ends, stops, drive));
        }
        run_all(calls).await;
    }

    async fn fetch_first_legs(&self, osrm: &Osrm, starts: Vec<&mut Endpoint>) {
        if starts.is_empty() {
            return;
        }
        let locations: Vec<_> = starts.iter().map(|start| start.location).collect();
        let table = match osrm.legs(&locations, &self.locations).await {
            Ok(table) => table,
            Err(error) => return report(&error),
        };
        for ((start, legs), moved_m) in starts.into_iter().zip(table.rows).zip(table.snapped_m) {
            if self.is_on_map(&legs, moved_m) {
                start.source = LegSource::Osrm;
                start.legs = legs;
            }
        }
    }

    async fn fetch_last_legs(&self, osrm: &Osrm, ends: &mut Endpoints) {
        let Some(finish) = &mut ends.finish else {
            return;
        };
        // OSRM says only of sources how far it moved them, so the finish is a source too.
        let sources = [&self.locations, &[ends.start.location, finish.location][..]].concat();
        let table = match osrm.legs(&sources, &[finish.location]).await {
            Ok(table) => table,
            Err(error) => return report(&error),
        };
        let points = self.locations.len();
        let is_cab_on_map = ends.start.source != LegSource::StraightLine;
        let mut legs = table.rows.concat();
        legs.truncate(points + usize::from(is_cab_on_map));
        if self.is_on_map(&legs, table.snapped_m.last().copied().unwrap_or_default()) {
            ends.direct = legs.drain(points..).next().unwrap_or(ends.direct);
            finish.source = LegSource::Osrm;
            finish.legs = legs;
        }
    }

    /// OSRM moves any place onto its map, however far, and calls that a success.
    fn is_on_map(&self, legs: &[Leg], moved_m: f64) -> bool {
        let is_on_map =
            moved_m <= self.sources.max_snap_m && legs.iter().any(|leg| leg.metres.is_finite());
        if !is_on_map {
            telemetry::osrm_fault("off_map");
        }
        is_on_map
    }

    async fn fetch_line(
        &self,
        osrm: &Osrm,
        ends: &Endpoints,
        stops: Vec<usize>,
        drive: &mut Drive,
    ) {
        let waypoints = self.waypoints(ends, &stops);
        let mut locations: Vec<Location> = vec![ends.start.location];
        locations.extend(stops.iter().map(|&stop| self.locations[stop]));
        locations.extend(ends.finish.as_ref().map(|finish| finish.location));
        // An endpoint that OSRM did not place is joined to the route by a straight line.
        let is_off_map = |end: &Endpoint| end.source == LegSource::StraightLine;
        let first = usize::from(is_off_map(&ends.start));
        let end = waypoints.len() - usize::from(ends.finish.as_ref().is_some_and(is_off_map));
        if first + 1 >= end {
            return;
        }
        match osrm.streets(&locations[first..end]).await {
            Ok(streets) => {
                drive.line = [&waypoints[..first], &streets, &waypoints[end..]].concat();
                drive.line_source = LegSource::Osrm;
            }
            Err(error) => report(&error),
        }
    }
}

async fn run_all(calls: Vec<impl Future<Output = ()>>) {
    let calls = stream::iter(calls).buffer_unordered(MAX_CONCURRENT_CALLS);
    calls.collect::<()>().await;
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
