//! What happened on the days under test: passes at the points, drop-offs, and the cruises after them.

use std::collections::BTreeMap;

use super::drivers::{Cruises, Ending};
use super::setup::Backtest;
use crate::geo::plane::Coordinate;
use crate::records::read::ReadError;
use crate::records::stats::estimate::Counts;
use crate::records::stats::trip_stats::PickupPlace;
use crate::records::stats::visits::Sites;
use crate::records::trace_set::TraceSet;
use crate::records::track::clean::Track;
use crate::records::track::clock::Clock;
use crate::records::track::fix::Fix;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Dropoff {
    pub time: u32,
    pub place: Coordinate,
    pub set: usize,
}

pub struct Observed {
    /// For each set, for each of its points.
    pub counts: Vec<Vec<Counts>>,
    /// In order of time.
    pub dropoffs: Vec<Dropoff>,
    pub cruises: Cruises,
}

/// The points of all sets as sites. Periods mostly share their places, so one walk serves them all.
struct Observer<'a> {
    test: &'a Backtest,
    clock: &'a Clock,
    sites: Sites,
    /// For each set, the point at each site.
    point_at: Vec<Vec<Option<usize>>>,
}

impl Observed {
    pub fn gather(
        test: &Backtest,
        trace_set: &TraceSet,
        radius_m: f64,
        pickup_place: PickupPlace,
    ) -> Result<Self, ReadError> {
        let mut places = BTreeMap::<Coordinate, Vec<(usize, usize)>>::new();
        for (set, points) in test.sets.iter().map(|set| &set.points).enumerate() {
            for (index, point) in points.iter().enumerate() {
                places
                    .entry(point.position.into())
                    .or_default()
                    .push((set, index));
            }
        }
        let mut point_at = vec![vec![None; places.len()]; test.sets.len()];
        for (site, points) in places.values().enumerate() {
            points
                .iter()
                .for_each(|&(set, point)| point_at[set][site] = Some(point));
        }
        let centres = places
            .keys()
            .map(|&place| trace_set.plane.project(place))
            .collect();
        let sites = Sites::new(trace_set.plane, centres, radius_m, pickup_place);
        let observer = Observer {
            test,
            clock: &trace_set.clock,
            sites,
            point_at,
        };
        let blank = || Self {
            counts: test
                .sets
                .iter()
                .map(|set| vec![Counts::default(); set.points.len()])
                .collect(),
            dropoffs: Vec::new(),
            cruises: Cruises::new(test.max_distance_m),
        };
        let mut observed = trace_set.walk(
            "counting",
            blank,
            |observed, track| observer.add(observed, track),
            Self::merge,
        )?;
        observed.dropoffs.sort_unstable();
        Ok(observed)
    }

    /// Those at each point of each set.
    pub fn passes(&self) -> impl Iterator<Item = u64> {
        self.counts.iter().flatten().map(|counts| counts.passes)
    }

    fn merge(&mut self, other: Self) {
        let pairs = self
            .counts
            .iter_mut()
            .flatten()
            .zip(other.counts.into_iter().flatten());
        pairs.for_each(|(ours, theirs)| ours.add(theirs));
        self.dropoffs.extend(other.dropoffs);
        self.cruises.merge(&other.cruises);
    }
}

impl Observer<'_> {
    fn add(&self, observed: &mut Observed, track: &Track) {
        self.sites.visits(track, |visit| {
            if let Some(set) = self.test.set_at(visit.end, self.clock)
                && let Some(point) = self.point_at[set][visit.site]
            {
                observed.counts[set][point].record(&visit);
            }
        });
        for piece in track.pieces() {
            let mut runs = piece
                .chunk_by(|a, b| a.occupied == b.occupied)
                .skip(1)
                .peekable();
            while let Some(run) = runs.next() {
                let Fix {
                    time,
                    place,
                    occupied,
                    ..
                } = run[0];
                if !occupied && let Some(set) = self.test.set_at(time, self.clock) {
                    observed.dropoffs.push(Dropoff { time, place, set });
                    let (metres, ending) =
                        self.cruise(track, run, runs.peek().map(|trip| &trip[0]), set);
                    observed.cruises.record(metres, ending);
                }
            }
        }
    }

    fn cruise(
        &self,
        track: &Track,
        vacant: &[Fix],
        fare: Option<&Fix>,
        set: usize,
    ) -> (f64, Ending) {
        let metres = track.length(vacant);
        let Some((last, fare)) = vacant.last().zip(fare) else {
            return (metres, Ending::LostFromView);
        };
        let (at, site) = self.sites.pickup_between(last, fare);
        let ending = match site.and_then(|site| self.point_at[set][site]) {
            Some(_) => Ending::FareAtPoint,
            None => Ending::FareElsewhere,
        };
        (
            metres + self.sites.plane.project(last.place).distance(at),
            ending,
        )
    }
}
