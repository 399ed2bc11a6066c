//! What happened on the days under test: at the points, at the drop-offs, and on the cruises after.

use std::collections::{BTreeMap, BTreeSet};

use super::calibration::{HailRate, Observations};
use super::drivers::{Cruises, Drivers, Ending};
use super::setup::{Backtest, BacktestError};
use crate::formats::Point;
use crate::geo::plane::{Coordinate, Metres, Plane};
use crate::records::evidence::{self, Basis, Evidence, Sites, Survey};
use crate::records::matched::BlockMap;
use crate::records::overview::Overview;
use crate::records::stats::estimate::Counts;
use crate::records::stats::track_stats::{Dropoff, PickupPlace};
use crate::records::stats::visits::Circles;
use crate::records::trace_set::TraceSet;
use crate::records::track::clean::Track;
use crate::records::track::clock::QUARTER_S;
use crate::records::track::fix::Fix;
use crate::records::{Records, RecordsError};

pub struct Observed {
    pub basis: Basis,
    pub points: Observations,
    /// Traces give every drop-off in the hours under test, and trips give a sample.
    pub dropoffs: Vec<Dropoff>,
    /// Only traces show the drivers.
    pub drivers: Option<Drivers>,
}

/// The points of all sets as sites. Periods mostly share their places, so one walk serves them all.
struct Layout<'a> {
    sites: Sites<'a>,
    /// For each set, the site of each point.
    sites_of_sets: Vec<Vec<usize>>,
}

impl Observed {
    /// `mined_blocks` is the map whose blocks the points are, if they were mined on streets.
    pub fn gather(
        test: &Backtest,
        records: &Records,
        mined_blocks: Option<&BlockMap>,
        radius_m: f64,
        pickup_place: PickupPlace,
    ) -> Result<Self, BacktestError> {
        let overview = records.overview();
        let layout = Layout::new(test, records, mined_blocks, radius_m)?;
        let survey = Survey {
            sites: &layout.sites,
            periods: test.sets.len(),
            period_at: &|time, _| test.set_at(time, &overview.clock),
            wait_s: 0,
            pickup_place,
            on_cab: &|_| (),
        };
        let evidence = evidence::gather(records, &survey)?;
        let (points, dropoffs, drivers) = match records {
            Records::Traces(traces) => {
                let (dropoffs, cruises) = layout.watch_drivers(test, traces, pickup_place)?;
                if dropoffs.is_empty() {
                    return Err(BacktestError::NoDropoffs);
                }
                (layout.passes(&evidence)?, dropoffs, Some(cruises.summary()))
            }
            Records::Trips(trips) => {
                let points = layout.hail_rates(&evidence, test, overview)?;
                let is_tested = |time| test.set_at(time, &overview.clock).is_some();
                (points, trips.sample_dropoffs(test.starts, is_tested)?, None)
            }
        };
        Ok(Self {
            basis: evidence.basis,
            points,
            dropoffs,
            drivers,
        })
    }
}

impl<'a> Layout<'a> {
    fn new(
        test: &Backtest,
        records: &Records,
        mined_blocks: Option<&'a BlockMap>,
        radius_m: f64,
    ) -> Result<Self, BacktestError> {
        let plane = records.overview().plane;
        let mined = test.mined.as_ref();
        let zones = records.zones(&[]);
        if records.are_trips() && mined.is_some_and(|mined| mined.zones != zones.is_some()) {
            return Err(BacktestError::OtherPlaces);
        }
        let (sites, sites_of_sets) = if let Some(zones) = zones {
            // A zone is the point that has its id, wherever mining had to move that.
            let distinct = DistinctPoints::new(test, plane, |point| point.id.to_string());
            let site_at = zones
                .iter()
                .filter_map(|zone| Some((zone.position.into(), *distinct.site_of.get(&zone.id)?)));
            (
                Sites::zones(&distinct.centres, site_at.collect()),
                distinct.sites_of_sets,
            )
        } else if let Some(streets) = mined_blocks.filter(|_| records.are_trips()) {
            // Traces are matched to the blocks only once, by the replay.
            let blocks = test.sets.iter().map(|set| {
                let edges = set.legs.anchors().iter().map(|anchor| anchor.edge);
                edges.map(|edge| streets.blocks.of(edge) as usize).collect()
            });
            (Sites::Blocks(streets), blocks.collect())
        } else {
            let distinct =
                DistinctPoints::new(test, plane, |point| Coordinate::from(point.position));
            let circles = Circles::new(plane, distinct.centres, radius_m);
            let are_ranks = mined.is_some_and(|mined| mined.ranks);
            let sites = if are_ranks {
                Sites::Ranks(circles)
            } else {
                Sites::Circles(circles)
            };
            (sites, distinct.sites_of_sets)
        };
        Ok(Self {
            sites,
            sites_of_sets,
        })
    }

    fn passes(&self, evidence: &Evidence) -> Result<Observations, BacktestError> {
        let mut sets = Vec::new();
        for (set, sites) in self.sites_of_sets.iter().enumerate() {
            // Points at the same place share one circle, whose counts go to the last of them.
            let last_points: BTreeMap<usize, usize> = sites.iter().copied().zip(0..).collect();
            let mut counts = vec![Counts::default(); sites.len()];
            for (site, point) in last_points {
                counts[point] = evidence.sites[site].counts.in_period(set).counts;
            }
            sets.push(counts);
        }
        if sets.iter().flatten().all(|counts| counts.passes == 0) {
            return Err(BacktestError::NoPasses);
        }
        Ok(Observations::Passes(sets))
    }

    fn hail_rates(
        &self,
        evidence: &Evidence,
        test: &Backtest,
        overview: &Overview,
    ) -> Result<Observations, BacktestError> {
        let mut observed_s = vec![0.0; test.sets.len()];
        for set in overview
            .quarters
            .iter()
            .filter_map(|&time| test.set_at(time, &overview.clock))
        {
            observed_s[set] += f64::from(QUARTER_S);
        }
        let mut sets: Vec<Vec<_>> = Vec::new();
        for (set, sites) in self.sites_of_sets.iter().enumerate() {
            let rate = |&site: &usize| {
                let waits = evidence.sites[site].waits.iter();
                let waits = waits.filter(|wait| usize::from(wait.period) == set);
                let hails = waits.fold(0.0, |sum, wait| sum + f64::from(wait.hails));
                HailRate::new(hails, self.sites.sight(site), observed_s[set])
            };
            sets.push(sites.iter().map(rate).collect());
        }
        if sets.iter().flatten().all(|rate| rate.hails == 0.0) {
            return Err(BacktestError::NoFares);
        }
        Ok(Observations::Hails(sets))
    }

    /// Returns the drop-offs in the hours under test, in order of time, and the cruises after them.
    fn watch_drivers(
        &self,
        test: &Backtest,
        traces: &TraceSet,
        pickup_place: PickupPlace,
    ) -> Result<(Vec<Dropoff>, Cruises), RecordsError> {
        let Overview { clock, plane, .. } = &traces.overview;
        let sites_of_sets: Vec<BTreeSet<_>> =
            self.sites_of_sets.iter().map(BTreeSet::from_iter).collect();
        let add_track = |(dropoffs, cruises): &mut (Vec<Dropoff>, Cruises), track: &Track| {
            for piece in track.pieces() {
                let mut runs = piece
                    .chunk_by(|a, b| a.occupied == b.occupied)
                    .skip(1)
                    .peekable();
                while let Some(run) = runs.next() {
                    let Fix { time, place, .. } = run[0];
                    let Some(set) = test.set_at(time, clock).filter(|_| !run[0].occupied) else {
                        continue;
                    };
                    dropoffs.push(Dropoff { time, place });
                    let Some((last, trip)) = run.last().zip(runs.peek()) else {
                        cruises.record(track.length(run), Ending::LostFromView);
                        continue;
                    };
                    let last = plane.project(last.place);
                    let pickup = pickup_place.between(last, plane.project(trip[0].place));
                    let ending = match self.sites.circle_holding(pickup) {
                        Some(site) if sites_of_sets[set].contains(&site) => Ending::FareAtPoint,
                        _ => Ending::FareElsewhere,
                    };
                    cruises.record(track.length(run) + last.distance(pickup), ending);
                }
            }
        };
        let blank = || (Vec::new(), Cruises::new(test.max_distance_m));
        let merge = |(dropoffs, cruises): &mut (Vec<_>, Cruises), (more_dropoffs, more_cruises)| {
            dropoffs.extend(more_dropoffs);
            cruises.merge(&more_cruises);
        };
        let (mut dropoffs, cruises) = traces.walk("counting", blank, add_track, merge)?;
        dropoffs.sort_unstable();
        Ok((dropoffs, cruises))
    }
}

/// One site for each different key among the points of all sets.
struct DistinctPoints<K> {
    site_of: BTreeMap<K, usize>,
    centres: Vec<Metres>,
    sites_of_sets: Vec<Vec<usize>>,
}

impl<K: Ord> DistinctPoints<K> {
    fn new(test: &Backtest, plane: Plane, key: impl Fn(&Point) -> K) -> Self {
        let mut site_of = BTreeMap::new();
        let mut centres = Vec::new();
        let mut site = |point: &Point| {
            *site_of.entry(key(point)).or_insert_with(|| {
                centres.push(plane.project(point.position.into()));
                centres.len() - 1
            })
        };
        let sets = test.sets.iter();
        let sites_of_sets = sets
            .map(|set| set.points.iter().map(&mut site).collect())
            .collect();
        Self {
            site_of,
            centres,
            sites_of_sets,
        }
    }
}
