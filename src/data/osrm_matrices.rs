//! Takes from OSRM the matrices that no file gave.

use std::sync::Arc;

use super::contents::Contents;
use super::error::LoadError;
use super::set_files::SetFiles;
use crate::engine::{CostMatrix, Footprint};
use crate::formats::{Problem, Problems};
use crate::legs::osrm::{LegTable, Location, Osrm};
use crate::legs::{GivenMatrix, LegSource};
use crate::streets::Metric;
use crate::telemetry;

/// Does nothing unless a server is configured.
pub async fn add(contents: &mut Contents) -> Result<(), LoadError> {
    let planning = &contents.config.planning;
    let Some(url) = planning.osrm.clone() else {
        return Ok(());
    };
    let osrm = Arc::new(Osrm::new(
        url,
        planning.osrm_timeout_s,
        planning.osrm_table_size,
    )?);
    // The last table is kept, since periods often differ only in their probabilities.
    let mut last: Option<(Vec<Location>, LegTable)> = None;
    let mut problems = Problems::default();
    for set in &mut contents.sets {
        set.sources.osrm = Some(Arc::clone(&osrm));
        set.sources.max_snap_m = planning.osrm_max_snap_m;
        let missing =
            u64::from(set.sources.distances.is_none()) + u64::from(set.sources.durations.is_none());
        if missing == 0 {
            continue;
        }
        let locations = set.locations();
        let kept_bytes = missing * Footprint::of_matrix(locations.len());
        let scratch_bytes = osrm.matrix_bytes(locations.len());
        contents.memory.reserve(kept_bytes, scratch_bytes)?;
        let table = match last.take() {
            Some((known, table)) if known == locations => table,
            _ => {
                let table = osrm.matrix(&locations).await;
                let table = table.inspect_err(|error| telemetry::osrm_fault(error.kind()))?;
                note_far_points(set, &table, &mut problems);
                table
            }
        };
        if set.sources.distances.is_none() {
            set.sources.distances = Some(matrix(&table, Metric::Distance)?);
        }
        if set.sources.durations.is_none() {
            set.sources.durations = Some(matrix(&table, Metric::Time)?);
        }
        last = Some((locations, table));
    }
    Ok(problems.or(())?)
}

/// OSRM moves any coordinate onto its map, however far, and calls that a success.
fn note_far_points(set: &SetFiles, table: &LegTable, problems: &mut Problems) {
    let max_snap_m = set.sources.max_snap_m;
    for (point, &moved_m) in set.points.iter().zip(&table.snapped_m) {
        if moved_m > max_snap_m {
            let cause = format!(
                "{} is {moved_m:.0} m from the nearest street that OSRM knows; move it, \
                 use a larger map, or raise osrm_max_snap_m from {max_snap_m}",
                point.label(),
            );
            problems.push(Problem::new(&set.name(), cause));
        }
    }
}

fn matrix(table: &LegTable, metric: Metric) -> Result<GivenMatrix, LoadError> {
    let costs = CostMatrix::from_fn(table.rows.len(), |from, to| {
        Some(table.rows[from][to].get(metric)).filter(|cost| cost.is_finite())
    })?;
    Ok(GivenMatrix {
        source: LegSource::Osrm,
        costs,
    })
}
