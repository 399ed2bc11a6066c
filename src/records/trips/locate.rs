//! Puts a pick-up on its site: a block, a circle or a zone.

use rustc_hash::FxHashMap;

use crate::geo::heading::Heading;
use crate::geo::plane::{Coordinate, Metres};
use crate::records::read::trips::Trip;
use crate::records::stats::visits::Sites;
use crate::streets::{Anchor, Blocks, Purpose, StreetMap};

/// A pick-up is shared out in so many parts. They are whole, so that the order of adding cannot matter.
pub const PARTS: u32 = 64;
/// A pick-up further than this from any street is on none.
const OFF_STREET_M: f64 = 70.0;
/// How far the odds lean to the side of the street that faces the drop-off, or the way the cab set off.
const LEAN_TO_DROPOFF: f64 = 0.25;
const LEAN_TO_PATH: f64 = 0.45;
/// A cab that crosses an area sees those who wait in a strip this wide: one side of one street, where
/// streets run both ways and 200 m apart.
const SEEN_WIDTH_M: f64 = 50.0;
const ZONE_WIDTH_M: std::ops::RangeInclusive<f64> = 300.0..=5_000.0;
const NEIGHBOURS: usize = 3;

pub enum Locator<'a> {
    Blocks(&'a StreetMap, &'a Blocks),
    Circles(Sites),
    /// The site at each zone's centre.
    Zones(FxHashMap<Coordinate, usize>),
}

/// Where a pick-up may have been.
#[derive(Debug, Clone, Copy)]
pub struct Location {
    pub site: usize,
    /// How likely that is, out of [`PARTS`].
    pub parts: u32,
    /// On a block.
    pub anchor: Option<Anchor>,
}

impl Locator<'_> {
    /// The first is drawn by lot, for counts that must be whole. The second is the street's other side.
    pub fn locate(&self, trip: &Trip) -> Option<(Location, Option<Location>)> {
        let site = match self {
            Self::Blocks(map, blocks) => return on_street(trip, map, blocks),
            Self::Circles(sites) => sites.holding(sites.plane.project(trip.place))?,
            Self::Zones(sites) => *sites.get(&trip.place)?,
        };
        Some((
            Location {
                site,
                parts: PARTS,
                anchor: None,
            },
            None,
        ))
    }

    /// The share of those waiting in a circle whom a passing cab sees.
    pub fn circle_sight(radius_m: f64) -> f64 {
        (SEEN_WIDTH_M / (2.0 * radius_m)).min(1.0)
    }
}

fn on_street(
    trip: &Trip,
    map: &StreetMap,
    blocks: &Blocks,
) -> Option<(Location, Option<Location>)> {
    let snap = map.snap(trip.place.position(), None, Purpose::Stopping)?;
    let &one = snap
        .anchors
        .first()
        .filter(|_| snap.distance_m <= OFF_STREET_M)?;
    let location = |anchor: Anchor, parts| Location {
        site: blocks.of(anchor.edge) as usize,
        parts,
        anchor: Some(anchor),
    };
    let Some(&other) = snap
        .anchors
        .iter()
        .find(|it| blocks.of(it.edge) != blocks.of(one.edge))
    else {
        return Some((location(one, PARTS), None));
    };
    let to_dropoff = || {
        Some((
            Heading::between(trip.place, trip.end_place?)?,
            LEAN_TO_DROPOFF,
        ))
    };
    let hint = trip
        .heading
        .map(|it| (it, LEAN_TO_PATH))
        .or_else(to_dropoff);
    let facing = map.topology().heading_on(one.edge, one.offset_m);
    let lean = facing.zip(hint).map_or(0.0, |(facing, (towards, lean))| {
        lean * f64::from(facing.turn_to(towards)).to_radians().cos()
    });
    let parts = ((0.5 + lean) * f64::from(PARTS)).round() as u32;
    let (one, other) = (location(one, parts), location(other, PARTS - parts));
    Some(match (trip.lot() as u32) % PARTS < parts {
        true => (one, Some(other)),
        false => (other, Some(one)),
    })
}

/// For each centre, the mean distance to its nearest neighbours. Infinite for a lone one.
pub fn zone_spacings_m(centres: &[Metres]) -> Vec<f64> {
    let spacing_m = |centre: &Metres| {
        let mut apart_m: Vec<_> = centres.iter().map(|it| it.distance(*centre)).collect();
        // The nearest of all is the centre itself.
        let count = NEIGHBOURS.min(centres.len() - 1);
        apart_m.select_nth_unstable_by(count, f64::total_cmp);
        match count {
            0 => f64::INFINITY,
            _ => apart_m[..=count].iter().sum::<f64>() / count as f64,
        }
    };
    centres.iter().map(spacing_m).collect()
}

/// For each zone, the share of those waiting in it whom a cab sees as it drives across.
pub fn zone_sight(centres: &[Metres]) -> Vec<f64> {
    let width_m = |it: f64| it.clamp(*ZONE_WIDTH_M.start(), *ZONE_WIDTH_M.end());
    let spacings_m = zone_spacings_m(centres).into_iter();
    spacings_m.map(|it| SEEN_WIDTH_M / width_m(it)).collect()
}
