//! Takes from OSRM the matrices that no file gave.

use super::area::{AreaFiles, LegSource, RoadMatrix, location};
use super::budget::Budget;
use super::error::LoadError;
use crate::engine::{CostMatrix, Footprint};
use crate::formats::{Problem, Problems};
use crate::legs::leg::Leg;
use crate::legs::osrm::{LegTable, Location, Osrm};
use crate::service::runtime::telemetry;

pub async fn add(
    osrm: &Osrm,
    max_snap_m: f64,
    areas: &mut [AreaFiles],
    budget: &mut Budget,
) -> Result<(), LoadError> {
    // Periods often differ in their probabilities alone.
    let mut fetched: Option<(Vec<Location>, LegTable)> = None;
    let mut problems = Problems::default();
    for area in areas {
        if area.distances.is_some() && area.durations.is_some() {
            continue;
        }
        let locations: Vec<_> = area.points.iter().map(location).collect();
        let missing = u64::from(area.distances.is_none()) + u64::from(area.durations.is_none());
        let matrices = missing * Footprint::of_matrix(locations.len());
        budget.require(matrices + osrm.matrix_bytes(locations.len()), 0)?;
        budget.taken += matrices;
        let table = match fetched.take() {
            Some((known, table)) if known == locations => table,
            _ => {
                let table = osrm.matrix(&locations).await;
                let table = table.inspect_err(|error| telemetry::osrm_fault(error.kind()))?;
                note_far_points(area, &table, max_snap_m, &mut problems);
                table
            }
        };
        if area.distances.is_none() {
            area.distances = Some(matrix(&table, |leg| leg.metres)?);
        }
        if area.durations.is_none() {
            area.durations = Some(matrix(&table, |leg| leg.seconds)?);
        }
        fetched = Some((locations, table));
    }
    Ok(problems.or(())?)
}

/// OSRM moves any coordinate onto its map, however far, and calls that a success.
fn note_far_points(area: &AreaFiles, table: &LegTable, max_snap_m: f64, problems: &mut Problems) {
    for (point, &moved_m) in area.points.iter().zip(&table.snapped_m) {
        if moved_m > max_snap_m {
            let cause = format!(
                "{} is {moved_m:.0} m from the nearest street that OSRM knows; move it, \
                 use a larger map, or raise osrm_max_snap_m from {max_snap_m}",
                point.label(),
            );
            problems.push(Problem::new(&area.name(), cause));
        }
    }
}

fn matrix(table: &LegTable, cost: fn(Leg) -> f64) -> Result<RoadMatrix, LoadError> {
    let costs = CostMatrix::from_fn(table.rows.len(), |from, to| {
        Some(cost(table.rows[from][to])).filter(|cost| cost.is_finite())
    })?;
    Ok(RoadMatrix {
        source: LegSource::Osrm,
        costs,
    })
}
