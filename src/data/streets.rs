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
use crate::streets::{self, Anchor, Obstacle, Purpose, Region, StreetMap};

/// A point that is moved further than this gets a warning.
const FAR_MOVE_M: f64 = 100.0;
/// A point lies on a street that routes leave out if that is so much nearer than the one it gets.
const CLEARLY_NEARER_M: f64 = 15.0;
/// So many warnings of one file name their points, and the rest are counted.
const MAX_WARNINGS: usize = 20;

pub struct PlacedPoints {
    pub points: StreetPoints,
    pub warnings: Vec<String>,
}

struct Placement {
    anchors: Vec<Anchor>,
    warning: Option<String>,
}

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
) -> Result<PlacedPoints, Problems> {
    let snap = |point| place_point(map, file, point, max_snap_m);
    let mut problems = Problems::default();
    let mut choices = Vec::new();
    let mut warnings = Vec::new();
    for snapped in points.par_iter().map(snap).collect::<Vec<_>>() {
        match snapped {
            Ok(placement) => {
                choices.push(placement.anchors);
                warnings.extend(placement.warning);
            }
            Err(problem) => problems.push(problem),
        }
    }
    let choices = problems.or(choices)?;
    if warnings.len() > MAX_WARNINGS + 1 {
        let more = warnings.split_off(MAX_WARNINGS).len();
        warnings.push(format!("{more} more points are moved in such ways"));
    }

    let mut likeliest_first: Vec<_> = (0..points.len()).collect();
    let chance = |point: usize| points[point].probability.get();
    likeliest_first.sort_by(|&a, &b| chance(b).total_cmp(&chance(a)));
    let places: Vec<_> = points.iter().map(|point| point.position.into()).collect();
    let placed = StreetPoints::new(map, &places, choices, likeliest_first);
    for (point, &anchor) in points.iter_mut().zip(&*placed.rough_anchors) {
        point.name = (point.name.take()).or_else(|| streets::name_of(map.topology(), anchor));
    }
    Ok(PlacedPoints {
        points: placed,
        warnings,
    })
}

/// A point that a closure keeps from its street is moved however far, and may lose its heading, so
/// that roadworks on a new map, or a stricter reading of the tags, do not stop the service.
fn place_point(
    map: &StreetMap,
    file: &str,
    point: &Point,
    max_snap_m: f64,
) -> Result<Placement, Problem> {
    if let Some(problem) = &point.unreadable_heading {
        return Err(problem.clone());
    }
    let about = |cause: &str| format!("{} {cause}", point.label());
    let refuse = |cause: &str| Problem::new(file, about(cause));
    let snap_facing = |heading| {
        let snap = map.snap(point.position, heading, Purpose::Stopping);
        snap.ok_or_else(|| refuse("has no street to go to"))
    };
    let mut snap = snap_facing(point.heading)?;
    let fits_heading = snap.fits_heading;
    if fits_heading && snap.distance_m <= CLEARLY_NEARER_M.min(max_snap_m) {
        return Ok(Placement {
            anchors: snap.anchors,
            warning: None,
        });
    }

    let reach_m = max_snap_m.min(snap.nearest_m + streets::WINDOW_M);
    let unusable =
        (map.nearest_unusable(point.position)).filter(|street| street.distance_m <= reach_m);
    let is_at_closure = unusable.is_some_and(|street| street.obstacle == Obstacle::Closure);
    if snap.nearest_m > max_snap_m && !is_at_closure {
        return Err(refuse(&format!(
            "is {:.0} m from the nearest street that a taxi can get to; move it, use a larger \
             map, or raise streets_max_snap_m from {max_snap_m}",
            snap.nearest_m
        )));
    }
    if !fits_heading && !is_at_closure {
        return Err(refuse(&format!(
            "has the heading {}, but no street there may be driven that way; correct it or leave \
             it empty",
            point.heading.map_or(0.0, |heading| heading.degrees())
        )));
    }
    if !fits_heading {
        snap = snap_facing(None)?;
    }

    let own_street =
        unusable.filter(|street| street.distance_m + CLEARLY_NEARER_M < snap.distance_m);
    let cause = match own_street.map(|street| street.obstacle) {
        Some(Obstacle::Closure) => Some("lies on a street that is closed to taxis, or behind one"),
        Some(Obstacle::Island) => {
            Some("lies on streets that are cut off from the rest, as on an island")
        }
        None if !fits_heading => Some("has a heading that no open street there allows"),
        None if snap.distance_m > FAR_MOVE_M.min(max_snap_m) => {
            Some("is far from a street where a taxi can stop")
        }
        None => None,
    };
    let moved_m = snap.distance_m;
    Ok(Placement {
        anchors: snap.anchors,
        warning: cause.map(|cause| {
            about(&format!(
                "{cause}, so it is moved by {moved_m:.0} m; check its position"
            ))
        }),
    })
}
