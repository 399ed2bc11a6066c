//! The places at which demand is counted, and which of them a trip's pick-up belongs to.

use rustc_hash::FxHashMap;

use crate::geo::heading::Heading;
use crate::geo::plane::{Coordinate, Metres};
use crate::records::matched::BlockMap;
use crate::records::read::trips::Trip;
use crate::records::stats::visits::Circles;
use crate::records::trips::zone_spacings_m;
use crate::streets::{Anchor, Purpose};

/// A pick-up is shared out in this many whole parts, so that the order of adding cannot matter.
pub const PARTS: u32 = 64;
/// A pick-up further than this from any street is on none.
const MAX_OFF_STREET_M: f64 = 70.0;
/// How far the odds lean to the side of the street that faces the drop-off, or the cab's path.
const LEAN_TO_DROPOFF: f64 = 0.25;
const LEAN_TO_PATH: f64 = 0.45;
/// A cab that crosses an area sees those who wait in a strip this wide. That is one side of one
/// street, where streets run both ways and lie 200 m apart.
const SEEN_WIDTH_M: f64 = 50.0;
const MIN_ZONE_WIDTH_M: f64 = 300.0;
const MAX_ZONE_WIDTH_M: f64 = 5_000.0;

pub enum Sites<'a> {
    Blocks(&'a BlockMap),
    Circles(Circles),
    /// Circles around known ranks, to which passengers walk.
    Ranks(Circles),
    Zones {
        /// The site at each place that trips give for a zone.
        site_at: FxHashMap<Coordinate, usize>,
        widths_m: Vec<f64>,
    },
}

/// Where a trip's pick-up was.
#[derive(Debug, Clone, Copy)]
pub struct Location {
    /// If the side of the street is not known, this one is drawn at random.
    pub site: usize,
    /// The block opposite, with its likelihood out of [`PARTS`].
    pub other_side: Option<(usize, u32)>,
    /// The place on the block, if the site is one.
    pub anchor: Option<Anchor>,
}

impl Location {
    /// Returns each site that the pick-up may have been at, with its likelihood out of [`PARTS`].
    pub fn shares(&self) -> impl Iterator<Item = (usize, u32)> {
        let other_parts = self.other_side.map_or(0, |(_, parts)| parts);
        std::iter::once((self.site, PARTS - other_parts)).chain(self.other_side)
    }
}

impl Sites<'_> {
    pub fn zones(centres: &[Metres], site_at: FxHashMap<Coordinate, usize>) -> Self {
        let widths_m = zone_spacings_m(centres)
            .into_iter()
            .map(|spacing_m| spacing_m.clamp(MIN_ZONE_WIDTH_M, MAX_ZONE_WIDTH_M))
            .collect();
        Self::Zones { site_at, widths_m }
    }

    pub(super) fn count(&self) -> usize {
        match self {
            Self::Blocks(streets) => streets.blocks.count(),
            Self::Circles(circles) | Self::Ranks(circles) => circles.centres.len(),
            Self::Zones { widths_m, .. } => widths_m.len(),
        }
    }

    /// Returns the share of those waiting at a site whom a passing cab sees.
    pub fn sight(&self, site: usize) -> f64 {
        match self {
            Self::Blocks(_) | Self::Ranks(_) => 1.0,
            Self::Circles(circles) => (SEEN_WIDTH_M / (2.0 * circles.radius_m)).min(1.0),
            Self::Zones { widths_m, .. } => SEEN_WIDTH_M / widths_m[site],
        }
    }

    /// Returns the nearest site whose circle holds `at`. Blocks and zones have no circles.
    pub fn circle_holding(&self, at: Metres) -> Option<usize> {
        match self {
            Self::Circles(circles) | Self::Ranks(circles) => circles.holding(at),
            Self::Blocks(_) | Self::Zones { .. } => None,
        }
    }

    pub(super) fn locate(&self, trip: &Trip) -> Option<Location> {
        let site = match self {
            Self::Blocks(streets) => return locate_on_block(trip, streets),
            Self::Circles(circles) | Self::Ranks(circles) => {
                circles.holding(circles.plane.project(trip.place))?
            }
            Self::Zones { site_at, .. } => *site_at.get(&trip.place)?,
        };
        Some(Location {
            site,
            other_side: None,
            anchor: None,
        })
    }
}

pub fn locate_on_block(trip: &Trip, BlockMap { map, blocks }: &BlockMap) -> Option<Location> {
    let snap = map.snap(trip.place.position(), None, Purpose::Stopping)?;
    if snap.distance_m > MAX_OFF_STREET_M {
        return None;
    }
    let site = |anchor: Anchor| blocks.of(anchor.edge) as usize;
    let location = |anchor, other_side| Location {
        site: site(anchor),
        other_side,
        anchor: Some(anchor),
    };
    let &first = snap.anchors.first()?;
    let Some(&second) = snap
        .anchors
        .iter()
        .find(|&&other| site(other) != site(first))
    else {
        return Some(location(first, None));
    };
    let facing = map.topology().heading_on(first.edge, first.offset_m);
    let lean = facing
        .and_then(|facing| lean_towards(facing, trip))
        .unwrap_or(0.0);
    let first_parts = ((0.5 + lean) * f64::from(PARTS)).round() as u32;
    Some(if (trip.hash() as u32) % PARTS < first_parts {
        location(first, Some((site(second), PARTS - first_parts)))
    } else {
        location(second, Some((site(first), first_parts)))
    })
}

/// Returns how far above a half the chance is that a trip began on the side with this heading.
fn lean_towards(side: Heading, trip: &Trip) -> Option<f64> {
    let (heading, max_lean) = match trip.heading {
        Some(heading) => (heading, LEAN_TO_PATH),
        None => (
            Heading::between(trip.place, trip.end_place?)?,
            LEAN_TO_DROPOFF,
        ),
    };
    Some(max_lean * f64::from(side.turn_to(heading)).to_radians().cos())
}
