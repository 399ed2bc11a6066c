//! The chance at each point on the tested days, estimated from trips as mining estimates it.

use std::collections::BTreeMap;

use crate::backtest::calibration::Estimated;
use crate::backtest::setup::{Backtest, BacktestError};
use crate::formats::Point;
use crate::geo::plane::Coordinate;
use crate::records::stats::trip_stats::PickupPlace;
use crate::records::stats::visits::Sites;
use crate::records::track::clock::QUARTER_S;
use crate::records::trips::{Fares, Locator, TripSet, WAIT_S, chance_of_any, zone_sight};
use crate::streets::{Blocks, StreetMap};

pub struct Observed {
    /// For each set, for each of its points.
    pub points: Vec<Vec<Estimated>>,
}

/// The points of all sets as sites.
struct Layout<'a> {
    locator: Locator<'a>,
    /// For each site, the share of its passengers whom a passing cab sees.
    sight: Vec<f64>,
    /// For each set, the site of each point.
    sites: Vec<Vec<usize>>,
}

impl Observed {
    pub fn gather(
        test: &Backtest,
        trips: &TripSet,
        streets: Option<(&StreetMap, &Blocks)>,
        radius_m: f64,
    ) -> Result<Self, BacktestError> {
        let (mined, overview) = (test.mined.as_ref(), &trips.overview);
        let are_ranks = mined.is_some_and(|it| it.ranks);
        let layout = match streets.filter(|_| mined.is_some_and(|it| it.streets)) {
            _ if mined.is_some_and(|it| it.zones != trips.has_zones()) => {
                return Err(BacktestError::OtherPlaces);
            }
            _ if trips.has_zones() => Layout::of_zones(test, trips),
            Some(streets) => Layout::of_blocks(test, streets),
            None => Layout::of_circles(test, trips, radius_m, are_ranks),
        };
        let set_at = |time| test.set_at(time, &overview.clock);
        let fares = Fares::count(trips, (&layout.locator, layout.sight.len()), set_at, 0)?;
        let mut observed_s = vec![0.0; test.sets.len()];
        for set in overview.quarters.iter().filter_map(|&time| set_at(time)) {
            observed_s[set] += f64::from(QUARTER_S);
        }
        let point = |set: usize, site: usize| {
            let (fares, observed_s) = (&fares.sites[site], observed_s[set]);
            let hails = fares
                .slots
                .get(&set)
                .map_or(0.0, |it| fares.hails(it, are_ranks));
            let waited_s = hails * f64::from(WAIT_S) * layout.sight[site];
            let chance = chance_of_any(waited_s / observed_s.max(1.0));
            Estimated {
                chance,
                hails,
                observed_s,
            }
        };
        let of_set =
            |(set, sites): (usize, &Vec<usize>)| sites.iter().map(|&it| point(set, it)).collect();
        let points: Vec<Vec<_>> = layout.sites.iter().enumerate().map(of_set).collect();
        match points.iter().flatten().any(|point| point.hails > 0.0) {
            true => Ok(Self { points }),
            false => Err(BacktestError::NoFares),
        }
    }
}

impl<'a> Layout<'a> {
    fn of_blocks(test: &Backtest, (map, blocks): (&'a StreetMap, &'a Blocks)) -> Self {
        let sets = test.sets.iter().map(|set| set.anchors.iter());
        let sites = sets.map(|anchors| anchors.map(|it| blocks.of(it.edge) as usize).collect());
        Self {
            locator: Locator::Blocks(map, blocks),
            sight: vec![1.0; blocks.count()],
            sites: sites.collect(),
        }
    }

    fn of_circles(test: &Backtest, trips: &TripSet, radius_m: f64, are_ranks: bool) -> Self {
        let plane = trips.overview.plane;
        let (points, sites) = distinct(test, |point| Coordinate::from(point.position));
        let centres = points.iter().map(|it| plane.project(it.position.into()));
        let circles = Sites::new(
            plane,
            centres.collect(),
            radius_m,
            PickupPlace::FirstOccupied,
        );
        let sight = if are_ranks {
            1.0
        } else {
            Locator::circle_sight(radius_m)
        };
        Self {
            locator: Locator::Circles(circles),
            sight: vec![sight; points.len()],
            sites,
        }
    }

    /// A zone is the point that has its id, wherever mining had to move that.
    fn of_zones(test: &Backtest, trips: &TripSet) -> Self {
        let (points, sites) = distinct(test, |point| point.id.clone());
        let site_of: BTreeMap<&str, usize> = points.iter().map(|it| &*it.id).zip(0..).collect();
        let zones = trips.zones(&[]).into_iter().flatten();
        let zones = zones.filter_map(|it| Some((it.position.into(), *site_of.get(&*it.id)?)));
        let centres = points
            .iter()
            .map(|it| trips.overview.plane.project(it.position.into()));
        Self {
            locator: Locator::Zones(zones.collect()),
            sight: zone_sight(&centres.collect::<Vec<_>>()),
            sites,
        }
    }
}

/// One point for each different key, and for each set the place of its points in that list.
fn distinct<K: Ord>(test: &Backtest, key: impl Fn(&Point) -> K) -> (Vec<&Point>, Vec<Vec<usize>>) {
    let (mut numbers, mut points, mut sites) = (BTreeMap::new(), Vec::new(), Vec::new());
    for set in &test.sets {
        let numbered = set.points.iter().map(|point| {
            *numbers.entry(key(point)).or_insert_with(|| {
                points.push(point);
                points.len() - 1
            })
        });
        sites.push(numbered.collect());
    }
    (points, sites)
}
