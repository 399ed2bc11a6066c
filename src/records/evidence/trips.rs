//! The evidence in trip records, which show the fares at each site but no empty cab passing.
//!
//! Nothing says how long a passenger had stood there, so each is taken to have waited for
//! [`ASSUMED_WAIT_S`]. A queue is told by how long cabs were idle before their fares.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::sites::{Location, PARTS, Sites};
use super::survey::{Basis, Evidence, SiteEvidence, Survey, Wait};
use super::tally::{SiteCounts, WaitingCabs};
use crate::records::error::RecordsError;
use crate::records::matched::StreetFit;
use crate::records::read::trips::Hiring;
use crate::records::stats::queue::cells_around;
use crate::records::trips::{Group, TripSet};

/// This is about the mean of the waits that full traces give.
pub const ASSUMED_WAIT_S: u32 = 200;
/// An airport's kerbs are judged together, in squares of three by three such cells.
const CELL_M: f64 = 200.0;
const MIN_QUEUE_VOTES: u64 = 10;

/// Returns the chance that someone is waiting, given how many are on average.
pub fn chance_of_any(mean_waiting: f64) -> f64 {
    1.0 - (-mean_waiting).exp()
}

/// A trip's pick-up that lies on a site.
struct Fare {
    location: Location,
    cell: (i32, i32),
    hiring: Hiring,
    /// How long the cab was idle before, if that is known and it was not called.
    idle_s: Option<u32>,
    hour: usize,
    period: Option<usize>,
}

/// The fares whose idle time is known, and those of them that followed a queue.
#[derive(Clone, Copy, Default)]
struct Votes {
    all: u64,
    queued: u64,
}

impl Votes {
    fn add(&mut self, other: Self) {
        self.all += other.all;
        self.queued += other.queued;
    }

    /// Asks for a majority of two standard deviations, so a few slow fares do not erase a hotspot.
    fn mostly_queued(self) -> bool {
        self.all >= MIN_QUEUE_VOTES && self.queued > self.all / 2 + self.all.isqrt()
    }
}

#[derive(Clone, Default)]
struct SiteFares {
    counts: SiteCounts,
    /// The parts of hails in each hour of the week and period.
    hail_parts: BTreeMap<(usize, usize), u64>,
    stand_parts: u64,
    votes: Votes,
    /// One of the cells in which the site has a fare.
    cell: Option<(i32, i32)>,
}

struct Counter {
    sites: Vec<SiteFares>,
    votes_by_cell: FxHashMap<(i32, i32), Votes>,
    /// The pick-ups of all hours that lie on some site.
    located: u64,
}

pub fn gather(trips: &TripSet, survey: &Survey) -> Result<Evidence, RecordsError> {
    let overview = &trips.overview;
    let locate = |group: Group| {
        if group.is_one_cab {
            let ends = group
                .trips
                .iter()
                .flat_map(|trip| [Some(trip.place), trip.end_place]);
            (survey.on_cab)(&mut ends.flatten());
        }
        let fares = group
            .trips
            .iter()
            .zip(&group.idle_s)
            .filter_map(|(trip, idle_s)| {
                let location = survey.sites.locate(trip)?;
                let hour = overview.clock.hour_of_week(trip.time);
                Some(Fare {
                    location,
                    cell: overview.plane.project(trip.place).cell(CELL_M),
                    hiring: trip.hiring,
                    idle_s: idle_s.filter(|_| trip.hiring != Hiring::Call),
                    hour,
                    period: (survey.period_at)(trip.time, hour),
                })
            });
        fares.collect()
    };
    let blank = Counter {
        sites: vec![SiteFares::default(); survey.sites.count()],
        votes_by_cell: FxHashMap::default(),
        located: 0,
    };
    let counter = trips.walk("counting", blank, locate, |counter, fares: Vec<Fare>| {
        for fare in &fares {
            counter.located += 1;
            counter.vote(fare, trips.queue_s);
            counter.record(fare, survey);
        }
    })?;

    let fit = match survey.sites {
        Sites::Blocks(streets) => Some(StreetFit::of_pickups(
            counter.located,
            overview,
            &streets.map,
        )),
        _ => None,
    };
    let sites = counter.sites.into_iter().enumerate().map(|(site, fares)| {
        let is_queue = fares.is_queue(&counter.votes_by_cell);
        fares.into_evidence(is_queue, survey.sites.sight(site))
    });
    Ok(Evidence {
        basis: Basis::AssumedWaits,
        sites: sites.collect(),
        fit,
    })
}

impl Counter {
    /// Fares of all hours have a vote, since at night cabs are idle for long everywhere.
    fn vote(&mut self, fare: &Fare, queue_s: Option<u32>) {
        let mut vote = Votes::default();
        if let Some((idle_s, queue_s)) = fare.idle_s.zip(queue_s) {
            vote.all = 1;
            vote.queued = u64::from(idle_s > queue_s);
            self.votes_by_cell.entry(fare.cell).or_default().add(vote);
        }
        for (site, _) in fare.location.shares() {
            let site = &mut self.sites[site];
            site.votes.add(vote);
            site.cell = site.cell.max(Some(fare.cell));
        }
    }

    fn record(&mut self, fare: &Fare, survey: &Survey) {
        let Some(period) = fare.period else { return };
        // Those who walked to a stand count only for a cab that is sent to the stand.
        let counts_as_hail = match fare.hiring {
            Hiring::Hail => true,
            Hiring::Stand => matches!(survey.sites, Sites::Ranks(_)),
            Hiring::Call => false,
        };
        for (site, parts) in fare.location.shares() {
            let site = &mut self.sites[site];
            if counts_as_hail {
                *site.hail_parts.entry((fare.hour, period)).or_default() += u64::from(parts);
            }
            if fare.hiring == Hiring::Stand {
                site.stand_parts += u64::from(parts);
            }
        }
        let counts = &mut self.sites[fare.location.site].counts;
        if let (Sites::Blocks(streets), Some(anchor)) = (survey.sites, fare.location.anchor) {
            counts.fares_along_m += streets.blocks.along_m(anchor) as u64;
        }
        let tally = counts.tally_mut(period, survey.periods);
        tally.counts.pickups += 1;
        if let Some(idle_s) = fare.idle_s {
            tally.waiting.record(idle_s, true, survey.wait_s);
        }
    }
}

impl SiteFares {
    fn is_queue(&self, votes_by_cell: &FxHashMap<(i32, i32), Votes>) -> bool {
        let mut nearby = Votes::default();
        for cell in self.cell.into_iter().flat_map(cells_around) {
            nearby.add(votes_by_cell.get(&cell).copied().unwrap_or_default());
        }
        // A street that cabs leave at once is no part of the queue beside it.
        self.votes.mostly_queued()
            || (nearby.mostly_queued() && self.votes.queued * 4 >= self.votes.all)
    }

    fn into_evidence(mut self, is_queue: bool, sight: f64) -> SiteEvidence {
        let all_parts = self.counts.overall().counts.pickups * u64::from(PARTS);
        let is_rank = is_queue || self.stand_parts * 2 > all_parts;
        for tally in &mut self.counts.periods {
            if is_queue {
                tally.fares_after_long_queue = tally.counts.pickups;
                tally.queueing = tally.waiting;
            }
            // Only at a rank was a cab's idle time spent waiting there.
            if !is_rank {
                tally.waiting = WaitingCabs::default();
            }
        }
        if is_queue {
            self.hail_parts.clear();
        }
        let wait = |((hour, period), parts)| Wait {
            hour: hour as u8,
            period: period as u16,
            hails: (parts as f64 / f64::from(PARTS)) as f32,
            seconds: (f64::from(ASSUMED_WAIT_S) * sight) as f32,
        };
        SiteEvidence {
            counts: self.counts,
            waits: self.hail_parts.into_iter().map(wait).collect(),
            is_rank,
        }
    }
}
