//! Picks the best sites as points.
//!
//! All periods choose from one list of sites, so an id means the same place at every hour.

use std::cmp::Reverse;

use super::chance::{Chances, Demand};
use super::cluster::MIN_PEAK_PICKUPS;
use super::ids::{IdPlace, Ids, POINT_PREFIX};
use super::periods::Week;
use super::waiting;
use crate::formats::points::Place;
use crate::geo::heading::Heading;
use crate::geo::plane::Coordinate;
use crate::records::evidence::{Basis, SiteEvidence, Tally};
use crate::records::overview::Overview;
use crate::records::stats::estimate::{self, Counts};
use crate::streets::BlockId;

/// A block with fewer pick-ups is no point.
const MIN_BLOCK_PICKUPS: u64 = 5;
/// A known rank with no pick-up is known to be poor only after this many passes.
const MIN_RANK_PASSES: u64 = 20;
/// One point in this many may go to a rank. Ranks are poor for a passing cab, but good for waiting.
const POINTS_FOR_A_RANK: usize = 25;
/// Blocks are ranked by chance ÷ (length + this), since a long block also takes long to drive.
const APPROACH_M: f64 = 300.0;
/// In ranking circles, a pick-up at the same hour on the other kind of day counts this much.
const OTHER_KIND_WEIGHT: f64 = 0.2;

/// What the sites are.
#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    Blocks,
    Circles { radius_m: f64 },
    Ranks { radius_m: f64 },
    Zones,
}

/// A place that may become a point.
pub struct Site {
    pub place: Coordinate,
    /// The rank or zone that the site is.
    pub known: Option<Place>,
    pub block: Option<Block>,
    pub evidence: SiteEvidence,
}

pub struct Block {
    pub id: BlockId,
    pub heading: Heading,
    pub length_m: f64,
    pub name: Option<String>,
    /// Whether a cab can enter or leave the block only by turning round.
    pub is_dead_end: bool,
}

impl Site {
    pub fn known(place: Place, evidence: SiteEvidence) -> Self {
        Self {
            place: place.position.into(),
            known: Some(place),
            block: None,
            evidence,
        }
    }

    /// Returns the tally of one period, or of all the hours mined.
    pub fn tally(&self, period: Option<usize>) -> Tally {
        match period {
            Some(period) => self.evidence.counts.in_period(period),
            None => self.evidence.counts.overall(),
        }
    }
}

pub struct MinedPoint<'a> {
    pub id: String,
    pub site: &'a Site,
    pub tally: Tally,
    pub probability: f64,
    pub wait_probability: Option<f64>,
    /// Only a block has a turnover.
    pub turnover_s: Option<f64>,
}

/// What each site offers a passing cab.
pub struct Estimates {
    /// `None` stands for all the hours mined.
    period: Option<usize>,
    pub chances: Vec<f64>,
    /// This is empty unless the sites are blocks.
    pub turnovers_s: Vec<f64>,
}

pub struct Selection<'a> {
    pub layout: Layout,
    basis: Basis,
    /// The sites that have data, the busiest first.
    pub sites: Vec<Site>,
    /// The id of each site, unless the sites are known places.
    ids: Vec<String>,
    /// Each site's chance over all the hours mined.
    overall_chances: Vec<f64>,
    /// `None` if the chances come from passes.
    from_waits: Option<Chances>,
    week: &'a Week,
}

impl<'a> Selection<'a> {
    pub fn new(
        layout: Layout,
        basis: Basis,
        mut sites: Vec<Site>,
        overview: &Overview,
        week: &'a Week,
    ) -> Self {
        sites.retain(|site| {
            let Counts { pickups, passes } = site.tally(None).counts;
            pickups > 0 || (site.known.is_some() && passes >= MIN_RANK_PASSES)
        });
        sites.sort_by_cached_key(|site| Reverse(site.tally(None).counts.pickups));
        let from_waits = (basis != Basis::Passes).then(|| {
            let demand = sites.iter_mut().map(|site| Demand {
                place: overview.plane.project(site.place),
                waits: std::mem::take(&mut site.evidence.waits),
            });
            Chances::new(demand.collect(), overview.observed_s(week.is_mined), basis)
        });
        let overall_chances = match &from_waits {
            Some(chances) => chances.overall(),
            None => estimate::probabilities(&counts(&sites, None)),
        };
        Self {
            layout,
            basis,
            sites,
            ids: Vec::new(),
            overall_chances,
            from_waits,
            week,
        }
    }

    /// Estimates every site, for one period or for all the hours mined.
    pub fn estimates(&self, period: Option<usize>) -> Estimates {
        let covers = |hour| period.is_none_or(|period| self.week.periods[period].covers(hour));
        let other_kind = period.and_then(|period| self.week.other_kind(period));
        let on_any_day = |hour| {
            covers(hour) || other_kind.is_some_and(|other| self.week.periods[other].covers(hour))
        };
        let chances = match (period, &self.from_waits) {
            (None, _) => self.overall_chances.clone(),
            (Some(_), Some(chances)) if other_kind.is_some() => {
                chances.on_kind_of_day(covers, on_any_day)
            }
            (Some(_), Some(chances)) => chances.in_hours(covers),
            (Some(period), None) => self.chances_from_passes(period),
        };
        let turnovers_s = match &self.from_waits {
            Some(chances) if self.layout == Layout::Blocks => chances.turnovers_s(on_any_day),
            _ => Vec::new(),
        };
        Estimates {
            period,
            chances,
            turnovers_s,
        }
    }

    /// A kind of day is drawn towards its plain hour, as that is towards all hours.
    fn chances_from_passes(&self, period: usize) -> Vec<f64> {
        let own = counts(&self.sites, Some(period));
        let Some(other_kind) = self.week.other_kind(period) else {
            return estimate::period_probabilities(&own, &self.overall_chances);
        };
        let mut on_any_day = counts(&self.sites, Some(other_kind));
        for (sum, &counts) in on_any_day.iter_mut().zip(&own) {
            sum.add(counts);
        }
        let plain_hour = estimate::period_probabilities(&on_any_day, &self.overall_chances);
        estimate::period_probabilities(&own, &plain_hour)
    }

    /// Gives each site its id from earlier runs, if that lies within `reach_m` and `is_same` agrees.
    pub fn with_ids(
        mut self,
        ids: &mut Ids,
        reach_m: f64,
        is_same: impl Fn(IdPlace, &Site) -> bool,
    ) -> Self {
        let place_of = |site: &Site| IdPlace {
            place: site.place,
            heading: site.block.as_ref().map(|block| block.heading),
        };
        let places: Vec<_> = self.sites.iter().map(place_of).collect();
        let is_same = |earlier, index: usize| is_same(earlier, &self.sites[index]);
        self.ids = ids.assign(POINT_PREFIX, &places, reach_m, is_same);
        self
    }

    /// Returns a site's id, which is the same in every file.
    pub fn id(&self, index: usize) -> String {
        match &self.sites[index].known {
            Some(place) => place.id.clone(),
            None => self.ids[index].clone(),
        }
    }

    /// Returns up to `count` points, the best first.
    pub fn points(&self, estimates: &Estimates, count: usize, wait_s: u32) -> Vec<MinedPoint<'_>> {
        let period = estimates.period;
        let chances = &estimates.chances;
        let counts: Vec<_> = self
            .sites
            .iter()
            .map(|site| &site.evidence.counts)
            .collect();
        let wait_chances = waiting::chances(&counts, period, wait_s);
        let point = |index: usize| {
            let site = &self.sites[index];
            let tally = site.tally(period);
            MinedPoint {
                id: self.id(index),
                site,
                tally,
                probability: chances[index],
                wait_probability: wait_chances[index],
                turnover_s: estimates.turnovers_s.get(index).copied(),
            }
        };
        self.choose(period, count, chances)
            .into_iter()
            .map(point)
            .collect()
    }

    /// Returns the indexes of the sites that become points, the best first.
    fn choose(&self, period: Option<usize>, count: usize, chances: &[f64]) -> Vec<usize> {
        let other_kind = period.and_then(|period| self.week.other_kind(period));
        let worth = |index: usize| match &self.sites[index].block {
            Some(block) => chances[index] / (block.length_m + APPROACH_M),
            // A share of passes is high on any quiet street that cabs are called to.
            None if self.basis == Basis::Passes => {
                let pickups = |period| self.sites[index].tally(period).counts.pickups as f64;
                let borrowed = other_kind.map_or(0.0, |other| pickups(Some(other)));
                pickups(period) + OTHER_KIND_WEIGHT * borrowed
            }
            None => chances[index],
        };
        let best_first = |a: &usize, b: &usize| worth(*b).total_cmp(&worth(*a));
        let has_enough = |site: &Site| {
            site.block.is_none() || site.tally(None).counts.pickups >= MIN_BLOCK_PICKUPS
        };
        let mut others: Vec<_> = (0..self.sites.partition_point(has_enough)).collect();
        let mut chosen = self.ranks(&others, period);
        chosen.truncate(count / POINTS_FOR_A_RANK);
        others.retain(|&index| {
            let Site { known, block, .. } = &self.sites[index];
            let is_dead_end = block.as_ref().is_some_and(|block| block.is_dead_end);
            (worth(index) > 0.0 || known.is_some()) && !is_dead_end && !chosen.contains(&index)
        });
        others.sort_by(best_first);
        chosen.extend(others);
        chosen.truncate(count);
        // Of blocks with the same worth the busier comes first, and of other sites the rank.
        if self.layout == Layout::Blocks {
            chosen.sort_unstable();
        }
        chosen.sort_by(best_first);
        chosen
    }

    /// Returns those of the `candidates` at which cabs stand for their fares, the busiest first.
    fn ranks(&self, candidates: &[usize], period: Option<usize>) -> Vec<usize> {
        let mut ranks = candidates.to_vec();
        if self.layout == Layout::Blocks {
            let fares = |&index: &usize| self.sites[index].tally(period).fares_after_standing();
            ranks.retain(|index| fares(index) >= MIN_BLOCK_PICKUPS);
            ranks.sort_by_key(|index| Reverse(fares(index)));
        } else {
            ranks.retain(|&index| self.sites[index].evidence.is_rank);
        }
        ranks
    }

    /// Says where the points' pick-ups lie, as the start of a sentence.
    pub fn extent(&self) -> String {
        match self.layout {
            Layout::Blocks => "On their blocks".to_owned(),
            Layout::Zones => "In their zones".to_owned(),
            Layout::Circles { radius_m } | Layout::Ranks { radius_m } => {
                format!("Within {radius_m} m of them")
            }
        }
    }

    /// Says why the pick-ups give no point at all, and what to do about it.
    pub fn shortfall(&self) -> String {
        match self.layout {
            Layout::Blocks => format!(
                "no {MIN_BLOCK_PICKUPS} lie on one block of the map that is not a dead end; mine \
                 more traces or hours"
            ),
            Layout::Zones => "none lies in a zone that is on the map".to_owned(),
            Layout::Ranks { radius_m } => format!(
                "none lies within {radius_m} m of a given point; check that they are of the same \
                 city, or give a larger --radius-m"
            ),
            Layout::Circles { radius_m } if self.sites.is_empty() => format!(
                "no {MIN_PEAK_PICKUPS} lie within {radius_m} m of one spot; mine more traces or \
                 hours, or give a larger --radius-m"
            ),
            Layout::Circles { .. } => {
                "none that lie close together were hailed in the street; try --at-points".to_owned()
            }
        }
    }
}

fn counts(sites: &[Site], period: Option<usize>) -> Vec<Counts> {
    sites.iter().map(|site| site.tally(period).counts).collect()
}
