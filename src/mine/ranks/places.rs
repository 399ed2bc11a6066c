//! Where the ranks are, and what they are called.

use std::collections::HashSet;

use crate::formats::points::Place;
use crate::formats::ranks::Rank;
use crate::geo::plane::Plane;
use crate::mine::error::MineError;
use crate::mine::run::Run;
use crate::records::ranks::{self, Area, KERB_RADIUS_M};
use crate::streets::{self, Purpose, StreetMap};

const ID_PREFIX: &str = "rank-";
/// A rank that is further from any street lies beyond the map, and stays where the cabs stood.
const MAX_SNAP_M: f64 = 100.0;

/// Returns the places that may be ranks, without their queues. A new one has no id yet.
pub fn candidates(run: &Run, earlier: &[Rank]) -> Result<Vec<Rank>, MineError> {
    let plane = &run.overview.plane;
    let mut areas = ranks::find(run.records)?;
    let are_given = !run.options.ranks.is_empty();
    // A zone's pick-ups all seem to lie at one kerb.
    if are_given || run.manifest.zones {
        areas.retain(|area| area.is_wide());
    }
    if are_given {
        return Ok(given(run, &areas));
    }
    let mut unclaimed: Vec<_> = earlier.iter().filter(|old| is_found(old)).collect();
    let found = areas.into_iter().map(|area| {
        let place = Place::at("", plane.place(area.centre).position());
        let mut rank = unmeasured(&place, area.radius_m);
        if let Some(old) = claim(&mut unclaimed, area, plane) {
            rank.id.clone_from(&old.id);
            rank.position = old.position;
        }
        if let Some(map) = &run.map {
            put_on_street(&mut rank, map);
        }
        rank
    });
    Ok(found.collect())
}

/// Of the places at an airport, one stands for the whole queue. At the others, the last minutes at
/// the kerb would pass for the wait.
fn given(run: &Run, airports: &[Area]) -> Vec<Rank> {
    let centre = |place: &Place| run.overview.plane.project(place.position.into());
    let rank = |place: &Place| {
        let Some(airport) = airports.iter().find(|area| area.contains(centre(place))) else {
            let radius_m = run.options.radius_m.unwrap_or(KERB_RADIUS_M);
            return Some(unmeasured(place, radius_m));
        };
        let distance_m = |place: &&Place| airport.centre.distance(centre(place));
        let places = run.given_places.iter();
        let nearest = places.min_by(|a, b| distance_m(a).total_cmp(&distance_m(b)))?;
        (nearest.id == place.id).then(|| unmeasured(place, airport.radius_m))
    };
    run.given_places.iter().filter_map(rank).collect()
}

fn unmeasured(place: &Place, radius_m: f64) -> Rank {
    Rank {
        id: place.id.clone(),
        name: place.name.clone(),
        position: place.position,
        heading: place.heading,
        radius_m,
        period: None,
        queue: None,
    }
}

/// Takes the earlier rank that is at the same place out of the list.
fn claim<'a>(earlier: &mut Vec<&'a Rank>, area: Area, plane: &Plane) -> Option<&'a Rank> {
    let distance_m = |index: usize| Area::of(earlier[index], plane).centre.distance(area.centre);
    let same_place = (0..earlier.len())
        .filter(|&index| distance_m(index) <= area.radius_m.min(earlier[index].radius_m));
    let nearest = same_place.min_by(|&a, &b| distance_m(a).total_cmp(&distance_m(b)))?;
    Some(earlier.remove(nearest))
}

fn put_on_street(rank: &mut Rank, map: &StreetMap) {
    let snap = map.snap(rank.position, None, Purpose::Stopping);
    let snap = snap.filter(|snap| snap.distance_m <= MAX_SNAP_M);
    let Some(&anchor) = snap.as_ref().and_then(|snap| snap.anchors.first()) else {
        return;
    };
    rank.name = streets::name_of(map.topology(), anchor);
    // A rank that is already on the street must not creep by rounding from run to run.
    if rank.id.is_empty() || snap.is_some_and(|snap| snap.distance_m > 1.0) {
        let on_street = map.topology().place_on(anchor.edge, anchor.offset_m);
        rank.position = on_street.position();
    }
}

fn is_found(rank: &Rank) -> bool {
    rank.id.starts_with(ID_PREFIX)
}

/// Gives each new rank an id that no place has had, and a name to each that the map left without.
pub fn give_ids(ranks: &mut [Rank], earlier: &[Rank], given: &[Place]) {
    let earlier_ids = earlier.iter().map(|old| &old.id);
    let taken: HashSet<_> = earlier_ids
        .chain(given.iter().map(|place| &place.id))
        .collect();
    let ids = (1_u32..).map(|number| format!("{ID_PREFIX}{number}"));
    let new = ranks.iter_mut().filter(|rank| rank.id.is_empty());
    for (rank, id) in new.zip(ids.filter(|id| !taken.contains(id))) {
        rank.id = id;
    }
    for rank in ranks
        .iter_mut()
        .filter(|rank| rank.name.is_none() && given.is_empty())
    {
        let number = rank.id.trim_start_matches(ID_PREFIX);
        rank.name = Some(format!("Taxi rank {number}"));
    }
}

/// Returns a row without a queue for each rank that is no longer found, which keeps its id taken.
pub fn retired(mut earlier: Vec<Rank>, ranks: &[Rank], given: &[Place]) -> Vec<Rank> {
    let ids = ranks.iter().map(|rank| &rank.id);
    let in_use: HashSet<_> = ids.chain(given.iter().map(|place| &place.id)).collect();
    earlier.retain(|old| is_found(old) && !in_use.contains(&old.id));
    for old in &mut earlier {
        old.queue = None;
    }
    earlier
}
