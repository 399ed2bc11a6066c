//! Points whose places are given: the operator's ranks, or the centres of zones.

use std::collections::HashSet;

use super::error::MineError;
use super::run::Run;
use crate::formats::points::Place;
use crate::geo::plane::Coordinate;
use crate::records::matched::BlockMap;
use crate::streets::Purpose;

/// This is just within the service's default `streets_max_snap_m`.
const MAX_SNAP_M: f64 = 245.0;
/// The centre of a zone may lie in a park or on a runway.
pub const MAX_ZONE_MOVE_M: f64 = 1_500.0;
const MAX_NAMED: usize = 20;

/// Returns the places as the service would accept them on the streets, if there are any. One that
/// is too far from a street is moved to it by up to `max_move_m`, or else becomes `None`.
pub fn fit_to_streets(
    run: &mut Run,
    places: &[Place],
    max_move_m: f64,
) -> Result<Vec<Option<Place>>, MineError> {
    let Some(path) = &run.options.streets else {
        return Ok(places.iter().cloned().map(Some).collect());
    };
    let positions: Vec<_> = places.iter().map(|place| place.position.into()).collect();
    let BlockMap { map, .. } = BlockMap::read(path, &positions)?;
    run.warn_of_map(&map);
    let mut wrong_way = Vec::new();
    let mut fit = |given: &Place| {
        let mut place = given.clone();
        let mut snap = map.snap(place.position, place.heading, Purpose::Stopping)?;
        if !snap.fits_heading {
            wrong_way.push(given.id.clone());
            place.heading = None;
            snap = map.snap(place.position, None, Purpose::Stopping)?;
        }
        if snap.distance_m > MAX_SNAP_M {
            let anchor = snap
                .anchors
                .first()
                .filter(|_| snap.distance_m <= max_move_m)?;
            let on_street = map.topology().place_on(anchor.edge, anchor.offset_m);
            place.position = on_street.position();
        }
        Some(place)
    };
    let fitted: Vec<_> = places.iter().map(&mut fit).collect();
    let off_map: Vec<_> = (0..places.len())
        .filter(|&index| fitted[index].is_none())
        .map(|index| places[index].id.clone())
        .collect();
    if off_map.len() == places.len() {
        let cause = "no point lies near a street of the map; is it of another city?";
        return Err(MineError::PoorMatch(cause.to_owned()));
    }
    let too_far = "too far from any street of the map, and left out";
    warn_of(run, too_far, &off_map);
    let bad_heading = "no street there runs in the given heading, which is left out";
    warn_of(run, bad_heading, &wrong_way);
    Ok(fitted)
}

/// Names those of the `places` that are not among the `measured`.
pub fn warn_of_missing<'a>(
    run: &mut Run,
    places: &[Place],
    measured: impl Iterator<Item = &'a Place>,
) {
    let (ids, positions): (HashSet<_>, HashSet<_>) = measured
        .map(|place| (&place.id, Coordinate::from(place.position)))
        .unzip();
    let mut merged = Vec::new();
    let mut missing = Vec::new();
    for place in places.iter().filter(|place| !ids.contains(&place.id)) {
        let label = match &place.name {
            Some(name) => format!("{} ({name})", place.id),
            None => place.id.clone(),
        };
        if positions.contains(&place.position.into()) {
            merged.push(label);
        } else {
            missing.push(label);
        }
    }
    let same_place = "at the same place as another, and counted with that one";
    warn_of(run, same_place, &merged);
    let no_data = format!(
        "no data for {} of the {} places given, which are left out",
        missing.len(),
        places.len()
    );
    warn_of(run, &no_data, &missing);
}

fn warn_of(run: &mut Run, what: &str, labels: &[String]) {
    let (named, more) = labels.split_at(labels.len().min(MAX_NAMED));
    let named = named.join(", ").replace(char::is_control, " ");
    if !more.is_empty() {
        run.warn(format!("{what}: {named} and {} more", more.len()));
    } else if !labels.is_empty() {
        run.warn(format!("{what}: {named}"));
    }
}
