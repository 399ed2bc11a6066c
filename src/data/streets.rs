//! Reads the streets around the points, and puts each point on one.

use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;

use crate::config::Planning;
use crate::engine::Progress;
use crate::formats::street_fares::StreetFares;
use crate::formats::{Point, Problem, Problems};
use crate::geo::plane::Coordinate;
use crate::legs::StreetPoints;
use crate::memory::MemoryBudget;
use crate::streets::{self, Anchor, Purpose, Region, StreetMap};

/// Reads the streets within `streets_margin_m` of any of the points.
pub fn read_map<'a>(
    path: &Path,
    points: impl Iterator<Item = &'a Point>,
    planning: &Planning,
    fares: Option<&StreetFares>,
    budget: MemoryBudget,
    progress: &Progress,
) -> Result<Arc<StreetMap>, Problems> {
    let places: Vec<Coordinate> = points.map(|point| point.position.into()).collect();
    let region = Region::around(&places, planning.streets_margin_m);
    let mut map = StreetMap::read_tracked(path, &region, budget, progress)
        .map_err(|error| Problem::in_file(path, error))?;
    if let Some(fares) = fares {
        map.prefer_fares(&fares.blocks);
        // Folders from before the further columns keep the routes that they had.
        if fares.columns.is_some() {
            map.graph.avoid_dead_ends();
        }
    }
    Ok(Arc::new(map))
}

/// Also names the points that have no name after their streets. `file` is where they came from.
pub fn place_points(
    map: &Arc<StreetMap>,
    file: &str,
    points: &mut [Point],
    max_snap_m: f64,
) -> Result<StreetPoints, Problems> {
    let snap = |point| anchors_of(map, file, point, max_snap_m);
    let mut problems = Problems::default();
    let mut choices = Vec::new();
    for snapped in points.par_iter().map(snap).collect::<Vec<_>>() {
        match snapped {
            Ok(anchors) => choices.push(anchors),
            Err(problem) => problems.push(problem),
        }
    }
    let choices = problems.or(choices)?;

    let mut likeliest_first: Vec<_> = (0..points.len()).collect();
    let chance = |point: usize| points[point].probability.get();
    likeliest_first.sort_by(|&a, &b| chance(b).total_cmp(&chance(a)));
    let places: Vec<_> = points.iter().map(|point| point.position.into()).collect();
    let placed = StreetPoints::new(map, &places, choices, likeliest_first);
    for (point, &anchor) in points.iter_mut().zip(&*placed.rough_anchors) {
        point.name = (point.name.take()).or_else(|| streets::name_of(map.topology(), anchor));
    }
    Ok(placed)
}

fn anchors_of(
    map: &StreetMap,
    file: &str,
    point: &Point,
    max_snap_m: f64,
) -> Result<Vec<Anchor>, Problem> {
    if let Some(problem) = &point.unreadable_heading {
        return Err(problem.clone());
    }
    let cause = match map.snap(point.position, point.heading, Purpose::Stopping) {
        None => "has no street to go to".to_owned(),
        Some(snap) if snap.distance_m > max_snap_m => format!(
            "is {:.0} m from the nearest street that a taxi can get to; move it, use a larger \
             map, or raise streets_max_snap_m from {max_snap_m}",
            snap.distance_m
        ),
        Some(snap) if !snap.fits_heading => format!(
            "has the heading {}, but no street there may be driven that way; correct it or leave \
             it empty",
            point.heading.map_or(0.0, |heading| heading.degrees())
        ),
        Some(snap) => return Ok(snap.anchors),
    };
    Err(Problem::new(file, format!("{} {cause}", point.label())))
}
