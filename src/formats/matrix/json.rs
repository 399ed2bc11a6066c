//! A matrix as the table service of OSRM or the matrix service of Valhalla answers.
//!
//! Rows stay slices of the file until they are needed, so that the cells are never held twice.

use std::collections::{BTreeMap, HashSet};

use serde::Deserialize;
use serde_json::value::RawValue;

use super::units::{Quantity, Unit};
use super::wanted::Wanted;
use crate::engine::CostMatrix;
use crate::formats::Point;
use crate::formats::problems::{Problem, Problems, quoted};
use crate::geo::great_circle::{Position, UnitVector};

/// How far the router may have moved a point to reach a street.
const FARTHEST_SNAP_M: f64 = 500.0;

type Object<'a> = BTreeMap<String, &'a RawValue>;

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

/// An id in braces may start a table too, but has no quote after the brace.
pub fn is_json(start: &[u8]) -> bool {
    let inside = start.trim_ascii_start().strip_prefix(b"{");
    inside.is_some_and(|it| it.trim_ascii_start().starts_with(b"\""))
}

fn read<'a, T: Deserialize<'a>>(raw: &'a RawValue) -> Option<T> {
    serde_json::from_str(raw.get()).ok()
}

pub fn parse(wanted: &Wanted, text: &str) -> Result<CostMatrix, Problems> {
    let root = serde_json::from_str(text).map_err(|error| Problem::json(wanted.file, &error))?;
    Ok(matrix(wanted, &root).map_err(|cause| Problem::new(wanted.file, cause))?)
}

fn matrix(wanted: &Wanted, root: &Object) -> Result<CostMatrix, String> {
    let (points, name) = (wanted.points, wanted.quantity.name());
    let valhalla = root.get("sources_to_targets").copied();
    let table = match valhalla.map(|raw| (raw, read::<Object>(raw))) {
        Some((_, Some(concise))) => concise.get(name).copied(),
        Some((verbose, None)) => Some(verbose),
        None => root.get(name).copied(),
    };
    let rows: Vec<&RawValue> = table.and_then(read).ok_or_else(|| {
        format!(
            "this JSON holds no table of {name}; it must be the answer of Valhalla's \
             sources_to_targets, or of OSRM's table with annotations=distance,duration"
        )
    })?;
    let stated = root.get("units").and_then(|raw| read(raw));
    let stated = stated.and_then(|word| wanted.quantity.unit(word));
    let unit = match (valhalla, wanted.quantity) {
        (Some(_), Quantity::Distance) => stated.or(wanted.unit).unwrap_or(Unit::KILOMETRE),
        (Some(_), Quantity::Duration) => Unit::BASE,
        (None, _) => stated.or(wanted.unit).unwrap_or(Unit::BASE),
    };
    let cells = |raw| {
        read::<Vec<Option<f64>>>(raw).or_else(|| {
            let cells = read::<Vec<ValhallaCell>>(raw)?.into_iter();
            let is_distance = wanted.quantity == Quantity::Distance;
            Some(
                cells
                    .map(|it| if is_distance { it.distance } else { it.time })
                    .collect(),
            )
        })
    };
    let width = rows
        .first()
        .and_then(|raw| cells(raw))
        .map_or(rows.len(), |it| it.len());
    let targets = root.get("destinations").or(root.get("targets"));
    let row_of = places(points, rows.len(), root.get("sources").copied(), "row")?;
    let column_of = places(points, width, targets.copied(), "column")?;
    let legs_from = |from: usize| -> Result<Vec<Option<f64>>, String> {
        let row = row_of[from] + 1;
        let cells = cells(rows[row - 1]).filter(|cells| cells.len() == width);
        let cells = cells
            .ok_or_else(|| format!("row {row} of the {name} is not {width} numbers or nulls"))?;
        let leg = |(to, &column): (usize, &usize)| {
            let convert = |value| {
                unit.convert(value).map_err(|fault| {
                    let [from, to] = [from, to].map(|it| quoted(&points[it].id));
                    format!("{value} (from {from} to {to}) {fault}; null means no way")
                })
            };
            cells[column].map(convert).transpose()
        };
        column_of.iter().enumerate().map(leg).collect()
    };
    let (mut current, mut fault) = ((usize::MAX, Vec::new()), None);
    let matrix = CostMatrix::from_fn(points.len(), |from, to| {
        if current.0 != from && fault.is_none() {
            let legs = legs_from(from).map_err(|cause| fault = Some(cause));
            current = (from, legs.unwrap_or_default());
        }
        current.1.get(to).copied().flatten()
    });
    fault.map_or(matrix.map_err(|error| error.to_string()), Err)
}

fn locations(list: &RawValue) -> Option<Vec<UnitVector>> {
    // Older versions of Valhalla put the list inside another.
    let nested = || read::<[Vec<Waypoint>; 1]>(list).map(|[inner]| inner);
    let locate = |it: Waypoint| {
        let (lon, lat) = it.location.or(it.lon.zip(it.lat))?;
        Some(Position::from_lat_lon(lat, lon).ok()?.into())
    };
    let waypoints = nested().or_else(|| read(list))?;
    waypoints.into_iter().map(locate).collect()
}

/// The row or column of each point: that of the nearest location, or else that of its own place.
fn places(
    points: &[Point],
    count: usize,
    list: Option<&RawValue>,
    side: &str,
) -> Result<Vec<usize>, String> {
    let in_order = (count == points.len()).then(|| (0..count).collect());
    let Some(locations) = list.and_then(locations).filter(|it| it.len() == count) else {
        let size = points.len();
        return in_order.ok_or_else(|| {
            format!(
                "there are {count} {side}s for {size} points, and no locations to match them by"
            )
        });
    };
    let at = |point: usize| UnitVector::from(points[point].position);
    let is_near = |point, place: usize| at(point).distance_m(locations[place]) <= FARTHEST_SNAP_M;
    let mut taken = HashSet::new();
    let nearest = |point: usize| {
        let here = at(point);
        let gap = |&place: &usize| {
            (
                here.squared_chord(locations[place]).to_bits(),
                taken.contains(&place),
            )
        };
        let place = (0..count).min_by_key(gap);
        place
            .filter(|&it| is_near(point, it) && taken.insert(it))
            .ok_or(point)
    };
    let matched: Result<Vec<_>, _> = (0..points.len()).map(nearest).collect();
    matched.or_else(|point| {
        let in_order = in_order.filter(|_| (0..count).all(|it| is_near(it, it)));
        in_order.ok_or_else(|| {
            let point = points[point].label();
            format!("{point} has no {side} of its own within {FARTHEST_SNAP_M} m")
        })
    })
}
