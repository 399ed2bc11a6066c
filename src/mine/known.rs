//! Points whose places are given: the operator's ranks, or the centres of zones.

use std::collections::HashSet;

use super::options::MineError;
use super::run::Run;
use crate::formats::points::Place;
use crate::geo::plane::Coordinate;
use crate::records::matched::BlockMap;
use crate::streets::Purpose;

/// Just within the service's default `streets_max_snap_m`.
const SERVED_M: f64 = 245.0;
/// The centre of a zone may lie in a park or on a runway.
pub const MAX_ZONE_MOVE_M: f64 = 1_500.0;
const MOST_NAMED: usize = 20;

/// The places as the service would accept them on the streets, if there are any. One that is too far
/// from a street is moved to it by up to `move_m`, or else is `None`.
pub fn fit_to_streets(
    run: &mut Run,
    places: &[Place],
    move_m: f64,
) -> Result<Vec<Option<Place>>, MineError> {
    let Some(path) = &run.options.streets else {
        return Ok(places.iter().cloned().map(Some).collect());
    };
    let positions: Vec<_> = places.iter().map(|it| it.position.into()).collect();
    let BlockMap { map, .. } = BlockMap::read(path, &positions, run.room)?;
    let mut wrong_way = Vec::new();
    let mut fit = |given: &Place| {
        let mut place = given.clone();
        let mut snap = map.snap(place.position, place.heading, Purpose::Stopping)?;
        if !snap.fits_heading {
            wrong_way.push(given.id.clone());
            place.heading = None;
            snap = map.snap(place.position, None, Purpose::Stopping)?;
        }
        if snap.distance_m > SERVED_M {
            let anchor = snap.anchors.first().filter(|_| snap.distance_m <= move_m)?;
            place.position = map
                .topology()
                .place_on(anchor.edge, anchor.offset_m)
                .position();
        }
        Some(place)
    };
    let fitted: Vec<_> = places.iter().map(&mut fit).collect();
    let off_map = places.iter().zip(&fitted).filter(|it| it.1.is_none());
    let off_map: Vec<_> = off_map.map(|it| it.0.id.clone()).collect();
    if off_map.len() == places.len() {
        let cause = "no point lies near a street of the map; is it of another city?";
        return Err(MineError::PoorMatch(cause.to_owned()));
    }
    warn_of(
        run,
        "too far from any street of the map, and left out",
        &off_map,
    );
    warn_of(
        run,
        "no street there runs in the given heading, which is left out",
        &wrong_way,
    );
    Ok(fitted)
}

/// Names those of the `places` that are not among the `measured`.
pub fn warn_of_missing<'a>(
    run: &mut Run,
    places: &[Place],
    measured: impl Iterator<Item = &'a Place>,
) {
    let (measured, taken): (HashSet<_>, HashSet<_>) = measured
        .map(|it| (&it.id, Coordinate::from(it.position)))
        .unzip();
    let missing = places.iter().filter(|it| !measured.contains(&it.id));
    let label = |place: &Place| match &place.name {
        Some(name) => format!("{} ({name})", place.id),
        None => place.id.clone(),
    };
    let (shared, missing): (Vec<_>, Vec<_>) =
        missing.partition(|it| taken.contains(&it.position.into()));
    let [shared, missing] =
        [shared, missing].map(|places| Vec::from_iter(places.into_iter().map(label)));
    warn_of(
        run,
        "at the same place as another, and counted with that one",
        &shared,
    );
    let what = format!(
        "no data for {} of the {} places given, which are left out",
        missing.len(),
        places.len()
    );
    warn_of(run, &what, &missing);
}

fn warn_of(run: &mut Run, what: &str, labels: &[String]) {
    let (named, more) = labels.split_at(labels.len().min(MOST_NAMED));
    let named = named.join(", ").replace(char::is_control, " ");
    match (labels.len(), more.len()) {
        (0, _) => {}
        (_, 0) => run.warn(format!("{what}: {named}")),
        (_, more) => run.warn(format!("{what}: {named} and {more} more")),
    }
}
