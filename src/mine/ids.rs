//! Keeps each id at its place from one run to the next.
//!
//! `mined.json` lists every id that the folder ever gave, with its first place, so that no id creeps
//! away or goes to another place. The folder's tables show where each id was last. For a folder
//! that an earlier release wrote, they are the only record.

use std::collections::{BTreeMap, BTreeSet};

use rstar::RTree;
use rstar::primitives::GeomWithData;
use serde::{Deserialize, Serialize};

use crate::formats::quoted;
use crate::formats::table::split_row;
use crate::geo::great_circle::Position;
use crate::geo::heading::Heading;
use crate::geo::plane::{Coordinate, Plane};

pub const POINT_PREFIX: &str = "p";
/// A point that has moved further than this is another place, even on the same block.
pub const MAX_MOVE_M: f64 = 90.0;

/// Where an id is. In JSON it is the text `lat,lon` or `lat,lon,heading`, as exact as in the tables.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct IdPlace {
    pub place: Coordinate,
    pub heading: Option<Heading>,
}

impl IdPlace {
    fn distance_m(self, other: Self) -> f64 {
        self.place.position().distance_m(other.place.position())
    }

    fn new(lat: f64, lon: f64, heading: Option<f64>) -> Option<Self> {
        Some(Self {
            place: Position::from_lat_lon(lat, lon).ok()?.into(),
            heading: heading.and_then(Heading::from_degrees),
        })
    }
}

impl From<IdPlace> for String {
    fn from(IdPlace { place, heading }: IdPlace) -> Self {
        let (lat, lon) = place.degrees();
        match heading {
            Some(heading) => format!("{lat:.6},{lon:.6},{}", heading.degrees().round() % 360.0),
            None => format!("{lat:.5},{lon:.5}"),
        }
    }
}

impl TryFrom<String> for IdPlace {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let numbers: Result<Vec<f64>, _> = text.split(',').map(str::parse).collect();
        let place = match numbers.as_deref() {
            Ok(&[lat, lon]) => Self::new(lat, lon, None),
            Ok(&[lat, lon, heading]) => Self::new(lat, lon, Some(heading)),
            _ => None,
        };
        place.ok_or_else(|| format!("an id cannot be at {}", quoted(&text)))
    }
}

/// Every id that a folder has given.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Ids {
    first: BTreeMap<String, IdPlace>,
    /// The ids that are in the folder's tables now.
    #[serde(skip)]
    latest: BTreeMap<String, IdPlace>,
}

/// An earlier id that may go to a place.
struct Candidate<'a> {
    id: &'a str,
    index: usize,
    is_absent: bool,
    moved_m: f64,
}

impl Ids {
    pub fn is_empty(&self) -> bool {
        self.first.is_empty()
    }

    /// Notes the ids in a table that `mine` wrote, passing over rows that were spoilt or moved by hand.
    pub fn read_table(&mut self, text: &str) {
        let mut header = Vec::new();
        let mut rest = split_row(text, b',', &mut header).unwrap_or_default();
        while !rest.is_empty() {
            let mut cells = Vec::new();
            rest = split_row(rest, b',', &mut cells).unwrap_or_default();
            let cell = |name| cells.get(header.iter().position(|heading| heading == name)?);
            let number = |name| cell(name)?.parse().ok();
            if let (Some(id), Some(lat), Some(lon)) = (cell("id"), number("lat"), number("lon"))
                && let Some(at) = IdPlace::new(lat, lon, number("heading"))
                && (self.first.get(&**id)).is_none_or(|first| first.distance_m(at) <= MAX_MOVE_M)
            {
                self.latest.entry(id.to_string()).or_insert(at);
            }
        }
    }

    /// Lists the ids of one kind that only the tables know, so that they outlast those tables.
    pub fn adopt_from_tables(&mut self, prefix: &str) {
        for (id, &place) in &self.latest {
            if number_of(id, prefix).is_some() {
                self.first.entry(id.clone()).or_insert(place);
            }
        }
    }

    /// Returns an id for each of `places`: an earlier one from within `reach_m`, or else `prefix`
    /// and the next number. `is_same` may refuse an earlier place for the place at an index.
    pub fn assign(
        &mut self,
        prefix: &str,
        places: &[IdPlace],
        reach_m: f64,
        is_same: impl Fn(IdPlace, usize) -> bool,
    ) -> Vec<String> {
        self.adopt_from_tables(prefix);
        let mut candidates = self.candidates(prefix, places, reach_m);
        // An id in use goes before one that was absent, and then the nearer before the further.
        candidates.sort_by(|a, b| {
            let by_use = a.is_absent.cmp(&b.is_absent);
            by_use.then(a.moved_m.total_cmp(&b.moved_m))
        });
        let mut kept = vec![None; places.len()];
        let mut taken = BTreeSet::new();
        for Candidate { id, index, .. } in candidates {
            let earlier = *self.latest.get(id).unwrap_or(&self.first[id]);
            if kept[index].is_none() && !taken.contains(id) && is_same(earlier, index) {
                taken.insert(id);
                kept[index] = Some(id.to_owned());
            }
        }
        let numbers = self.first.keys().filter_map(|id| number_of(id, prefix));
        let mut number = numbers.max().unwrap_or(0);
        let mut new_id = |place: IdPlace| loop {
            number = number.wrapping_add(1);
            let id = format!("{prefix}{number}");
            if !self.first.contains_key(&id) {
                self.first.insert(id.clone(), place);
                return id;
            }
        };
        let ids = kept.into_iter().zip(places);
        ids.map(|(id, &place)| id.unwrap_or_else(|| new_id(place)))
            .collect()
    }

    /// Pairs each id with the places in reach of both its first place and its latest.
    fn candidates(&self, prefix: &str, places: &[IdPlace], reach_m: f64) -> Vec<Candidate<'_>> {
        let plane = Plane::around(places.iter().map(|at| at.place));
        let flat = |at: &IdPlace| {
            let metres = plane.project(at.place);
            [metres.east, metres.north]
        };
        let entry = |(index, at)| GeomWithData::new(flat(at), index);
        let tree = RTree::bulk_load(places.iter().enumerate().map(entry).collect());
        let mut candidates = Vec::new();
        for (id, first) in &self.first {
            if number_of(id, prefix).is_none() {
                continue;
            }
            let latest = self.latest.get(id);
            for near in tree.locate_within_distance(flat(first), reach_m * reach_m) {
                let index = near.data;
                let moved_m = latest.unwrap_or(first).distance_m(places[index]);
                if moved_m <= reach_m {
                    candidates.push(Candidate {
                        id,
                        index,
                        is_absent: latest.is_none(),
                        moved_m,
                    });
                }
            }
        }
        candidates
    }
}

fn number_of(id: &str, prefix: &str) -> Option<u32> {
    id.strip_prefix(prefix)?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Runs as `mine` would, on places that lie so many metres north of the equator.
    fn run(ids: &mut Ids, norths_m: &[f64]) -> Vec<String> {
        let place = |north_m: &f64| IdPlace::new(north_m / 111_195.0, 0.0, None).unwrap();
        let places: Vec<_> = norths_m.iter().map(place).collect();
        let given = ids.assign("p", &places, MAX_MOVE_M, |_, _| true);
        *ids = serde_json::from_str(&serde_json::to_string(ids).unwrap()).unwrap();
        ids.latest = given.iter().cloned().zip(places).collect();
        given
    }

    #[test]
    fn an_id_waits_for_its_place_and_goes_to_the_nearest() {
        let ids = &mut Ids::default();
        assert_eq!(run(ids, &[0.0, 500.0]), ["p1", "p2"]);
        assert_eq!(run(ids, &[900.0, 10.0]), ["p3", "p1"]);
        assert_eq!(run(ids, &[560.0, 490.0]), ["p4", "p2"]);
    }

    #[test]
    fn an_id_neither_creeps_nor_displaces_one_in_use() {
        let ids = &mut Ids::default();
        let given = [0.0, 60.0, 120.0, 50.0].map(|north_m| run(ids, &[north_m]).remove(0));
        assert_eq!(given, ["p1", "p1", "p2", "p2"]);
    }
}
