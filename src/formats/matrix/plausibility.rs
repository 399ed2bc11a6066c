//! Compares a matrix with the straight lines between its points, to warn of likely mistakes.

use super::units::Quantity;
use crate::engine::CostMatrix;
use crate::formats::Point;
use crate::formats::problems::quoted;
use crate::geo::great_circle::UnitVector;
use crate::legs::estimate::median_ratio;

/// Points nearer than this may share one spot on a street, so a leg of 0 is plausible.
const SAME_SPOT_M: f64 = 100.0;

pub fn warnings(matrix: &CostMatrix, points: &[Point], quantity: Quantity) -> Vec<String> {
    let places: Vec<UnitVector> = points.iter().map(|point| point.position.into()).collect();
    let per_metre = median_ratio(&places, |from, to, line| {
        Some(matrix.get(from, to)? / line).filter(|&ratio| ratio > 0.0)
    });
    let unit = per_metre.and_then(match quantity {
        Quantity::Distance => distance_unit,
        Quantity::Duration => duration_unit,
    });
    let warnings = [
        unit,
        zero_legs(matrix, points, &places),
        missing_legs(matrix, points.len()).or_else(|| cut_off_points(matrix, points)),
    ];
    warnings.into_iter().flatten().collect()
}

/// A street is never shorter than the straight line, and seldom three times as long.
fn distance_unit(per_metre: f64) -> Option<String> {
    let guess = match per_metre {
        ..0.000_95 => "miles; if so, set distance_unit to mi",
        ..0.002_5 => "kilometres; if so, set distance_unit to km",
        ..0.02 => "minutes; if so, give the file as durations and set duration_unit to min",
        ..0.7 => "seconds; if so, give the file as durations",
        ..3.2 => return None,
        ..10.0 => "feet; if so, set distance_unit to ft",
        _ => "another unit, or those of other points; check distance_unit and the points",
    };
    Some(format!(
        "a straight kilometre typically takes {:.1} m here, so the distances look like {guess}",
        per_metre * 1_000.0
    ))
}

fn duration_unit(per_metre: f64) -> Option<String> {
    let kmh = 3.6 / per_metre;
    let guess = match kmh {
        ..0.2 => "milliseconds; if so, set duration_unit to ms",
        ..3.7 => "metres; if so, give the file as distances",
        ..150.0 => return None,
        ..10_000.0 => "minutes; if so, set duration_unit to min",
        _ => "hours; if so, set duration_unit to h",
    };
    Some(format!(
        "a cab would typically make {kmh:.1} km/h in a straight line, so the durations look like {guess}"
    ))
}

fn legs(size: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
    let all = (0..size).flat_map(move |from| (0..size).map(move |to| (from, to)));
    all.filter(|(from, to)| from != to)
}

fn zero_legs(matrix: &CostMatrix, points: &[Point], places: &[UnitVector]) -> Option<String> {
    let line = |from: usize, to: usize| places[from].distance_m(places[to]);
    let mut free = legs(points.len())
        .filter(|&(from, to)| matrix.get(from, to) == Some(0.0) && line(from, to) > SAME_SPOT_M);
    let (from, to) = free.next()?;
    Some(format!(
        "the leg from {} to {} is 0, though they are {:.0} m apart, and so are {} more; \
         routes take these as free jumps, so if 0 means no way, leave those cells empty",
        quoted(&points[from].id),
        quoted(&points[to].id),
        line(from, to),
        free.count()
    ))
}

/// Warns of a table that is blank, or a symmetric one with only one triangle filled in.
fn missing_legs(matrix: &CostMatrix, size: usize) -> Option<String> {
    if size > 1 && legs(size).all(|(from, to)| matrix.get(from, to).is_none()) {
        return Some("every leg is empty, so no route can have a second stop".to_owned());
    }
    let is_half = size > 2
        && legs(size)
            .all(|(from, to)| matrix.get(from, to).is_some() != matrix.get(to, from).is_some());
    let cause = "every pair of points has a leg in one direction only, and so no way back; \
                 if the legs hold both ways, list both";
    is_half.then(|| cause.to_owned())
}

/// Warns of points whose whole column or row is blank.
fn cut_off_points(matrix: &CostMatrix, points: &[Point]) -> Option<String> {
    let size = points.len();
    let mut found = (0..size).filter_map(|point| {
        let others = (0..size).filter(|&other| other != point);
        let no_way_in = others.clone().all(|from| matrix.get(from, point).is_none());
        let no_way_out = others.clone().all(|to| matrix.get(point, to).is_none());
        let direction = if no_way_in { "to" } else { "from" };
        (size > 1 && (no_way_in || no_way_out)).then_some((direction, point))
    });
    let (direction, point) = found.next()?;
    Some(format!(
        "every leg {direction} {} is empty, which means no way, so no route can pass through it; \
         points cut off like this: {}",
        quoted(&points[point].id),
        found.count() + 1
    ))
}
