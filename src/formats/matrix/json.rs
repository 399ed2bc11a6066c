//! A matrix as the table service of OSRM or the matrix service of Valhalla answers.
//!
//! Rows stay slices of the file until they are needed, so that the cells are never held twice.

use std::collections::HashSet;

use serde::Deserialize;
use serde_json::value::RawValue;

use super::spec::MatrixSpec;
use super::units::{Quantity, Unit};
use crate::engine::CostMatrix;
use crate::formats::Point;
use crate::formats::json::{Object, read};
use crate::formats::problems::{Problem, Problems};
use crate::geo::great_circle::{Position, UnitVector};

/// How far the router may have moved a point to reach a street.
const MAX_SNAP_M: f64 = 500.0;

#[derive(Deserialize)]
struct ValhallaCell {
    distance: Option<f64>,
    time: Option<f64>,
}

#[derive(Deserialize)]
struct Waypoint {
    location: Option<(f64, f64)>,
    lat: Option<f64>,
    lon: Option<f64>,
}

/// A table may start with an id in braces, so JSON is recognised by a quote after the brace.
pub fn is_json(start: &[u8]) -> bool {
    let inside = start.trim_ascii_start().strip_prefix(b"{");
    inside.is_some_and(|rest| rest.trim_ascii_start().starts_with(b"\""))
}

pub fn parse(spec: &MatrixSpec, text: &str) -> Result<CostMatrix, Problems> {
    let root: Object =
        serde_json::from_str(text).map_err(|error| Problem::json(spec.file, &error))?;
    let problem = |cause: String| Problem::new(spec.file, cause);
    let name = spec.quantity.name();
    let valhalla = root.get("sources_to_targets").copied();
    let table = match valhalla.map(|raw| (raw, read::<Object>(raw))) {
        Some((_, Some(concise))) => concise.get(name).copied(),
        Some((verbose, None)) => Some(verbose),
        None => root.get(name).copied(),
    };
    let rows: Vec<&RawValue> = table.and_then(read).ok_or_else(|| {
        problem(format!(
            "this JSON holds no table of {name}; it must be the answer of Valhalla's \
             sources_to_targets, or of OSRM's table with annotations=distance,duration"
        ))
    })?;
    let stated = root.get("units").and_then(|raw| read(raw));
    let stated = stated.and_then(|word| spec.quantity.unit(word));
    let unit = match (valhalla, spec.quantity) {
        (Some(_), Quantity::Distance) => stated.or(spec.unit).unwrap_or(Unit::KILOMETRE),
        (Some(_), Quantity::Duration) => Unit::BASE,
        (None, _) => stated.or(spec.unit).unwrap_or(Unit::BASE),
    };
    let cells = |raw| row_cells(raw, spec.quantity);
    let first_row = rows.first().and_then(|raw| cells(raw));
    let width = first_row.map_or(rows.len(), |cells| cells.len());
    let sources = root.get("sources").copied();
    let targets = root.get("destinations").or(root.get("targets")).copied();
    let row_of = match_points(spec.points, rows.len(), sources, "row").map_err(problem)?;
    let column_of = match_points(spec.points, width, targets, "column").map_err(problem)?;
    let legs_from = |from: usize| -> Result<Vec<Option<f64>>, String> {
        let row = row_of[from] + 1;
        let cells = cells(rows[row - 1])
            .filter(|cells| cells.len() == width)
            .ok_or_else(|| format!("row {row} of the {name} is not {width} numbers or nulls"))?;
        let leg = |(to, &column): (usize, &usize)| {
            let convert = |value| {
                unit.convert(value).map_err(|error| {
                    let leg = spec.leg_label(from, to);
                    format!("{value} ({leg}) {error}; null means no way")
                })
            };
            cells[column].map(convert).transpose()
        };
        column_of.iter().enumerate().map(leg).collect()
    };
    // Only the first bad row is reported.
    let mut problems = Problems::default();
    let matrix = spec.matrix_from_rows(|from| {
        if !problems.is_empty() {
            return Vec::new();
        }
        let legs = legs_from(from).map_err(problem);
        problems.check(legs).unwrap_or_default()
    });
    Ok(problems.or(matrix)??)
}

/// Reads a row of plain numbers, or of Valhalla's objects.
fn row_cells(row: &RawValue, quantity: Quantity) -> Option<Vec<Option<f64>>> {
    let cost = |cell: &ValhallaCell| match quantity {
        Quantity::Distance => cell.distance,
        Quantity::Duration => cell.time,
    };
    read(row).or_else(|| Some(read::<Vec<_>>(row)?.iter().map(cost).collect()))
}

fn locations(list: &RawValue) -> Option<Vec<UnitVector>> {
    // Older versions of Valhalla put the list inside another.
    let nested = || read::<[Vec<Waypoint>; 1]>(list).map(|[inner]| inner);
    let locate = |waypoint: Waypoint| {
        let (lon, lat) = waypoint.location.or(waypoint.lon.zip(waypoint.lat))?;
        Some(Position::from_lat_lon(lat, lon).ok()?.into())
    };
    let waypoints = nested().or_else(|| read(list))?;
    waypoints.into_iter().map(locate).collect()
}

/// Returns each point's row or column: that of the nearest location, or else its own index.
fn match_points(
    points: &[Point],
    count: usize,
    list: Option<&RawValue>,
    side: &str,
) -> Result<Vec<usize>, String> {
    let in_order = (count == points.len()).then(|| (0..count).collect());
    let locations = list.and_then(locations);
    let Some(locations) = locations.filter(|locations| locations.len() == count) else {
        let size = points.len();
        return in_order.ok_or_else(|| {
            format!(
                "there are {count} {side}s for {size} points, and no locations to match them by"
            )
        });
    };
    let at = |point: usize| UnitVector::from(points[point].position);
    let is_near = |point, index: usize| at(point).distance_m(locations[index]) <= MAX_SNAP_M;
    let mut taken = HashSet::new();
    let nearest = |point: usize| {
        let here = at(point);
        // Among equally near locations, one that is still free comes first.
        let nearest = (0..count).min_by_key(|&index| {
            let distance = here.squared_chord(locations[index]).to_bits();
            (distance, taken.contains(&index))
        });
        nearest
            .filter(|&index| is_near(point, index) && taken.insert(index))
            .ok_or(point)
    };
    let matched: Result<Vec<_>, _> = (0..points.len()).map(nearest).collect();
    matched.or_else(|point| {
        let in_order = in_order.filter(|_| (0..count).all(|index| is_near(index, index)));
        in_order.ok_or_else(|| {
            let point = points[point].label();
            format!("{point} has no {side} of its own within {MAX_SNAP_M} m")
        })
    })
}
