//! Points from trips that are not blocks: circles, known ranks and zones.

use std::cmp::Reverse;

use super::demand;
use crate::formats::points::Place;
use crate::geo::plane::Coordinate;
use crate::mine::blocks::{Chances, Demand, POINTS_FOR_A_RANK, Waits};
use crate::mine::output::MinedPoint;
use crate::mine::periods::Week;
use crate::mine::run::Run;
use crate::mine::source::{PointSource, shortfall_in_circles};
use crate::mine::tally::{Tally, WaitRule};
use crate::records::trips::SiteFares;

pub struct Site {
    pub place: Coordinate,
    pub known: Option<Place>,
    /// The share of its passengers whom a passing cab sees.
    pub sight: f64,
    pub fares: SiteFares,
}

impl Site {
    pub fn known(place: Place, sight: f64, fares: SiteFares) -> Self {
        Self {
            place: place.position.into(),
            known: Some(place),
            sight,
            fares,
        }
    }
}

pub struct TripSites<'a> {
    /// The busiest first, each with its tallies by period.
    sites: Vec<(Site, Vec<Tally>)>,
    chances: Chances,
    week: &'a Week,
    wait: WaitRule,
    /// `None` for zones.
    radius_m: Option<f64>,
    are_ranks: bool,
}

impl<'a> TripSites<'a> {
    /// Leaves out the sites with no pick-up.
    pub fn new(mut sites: Vec<Site>, radius_m: Option<f64>, run: &Run<'a>) -> Self {
        let (week, are_ranks) = (run.week, !run.options.ranks.is_empty());
        sites.retain(|site| site.fares.pickups() > 0);
        sites.sort_by_cached_key(|site| Reverse(site.fares.pickups()));
        let demand = sites.iter().map(|site| Demand {
            place: run.overview.plane.project(site.place),
            waits: demand::waits(&site.fares, site.sight, are_ranks),
        });
        let observed_s = run.overview.observed_s(week.is_mined);
        let with_tallies = |site: Site| {
            let tallies = demand::tallies(&site.fares, week);
            (site, tallies)
        };
        Self {
            chances: Chances::new(demand.collect(), observed_s, Waits::Assumed),
            sites: sites.into_iter().map(with_tallies).collect(),
            week,
            wait: WaitRule::new(0.0, run.options.wait_s),
            radius_m,
            are_ranks,
        }
    }

    pub fn known(&self) -> impl Iterator<Item = &Place> {
        self.sites
            .iter()
            .filter_map(|(site, _)| site.known.as_ref())
    }
}

impl PointSource for TripSites<'_> {
    fn points(&self, period: Option<usize>, count: usize) -> Vec<MinedPoint> {
        let chances = self.chances.of(period.map(|it| &self.week.periods[it]));
        let point = |index: usize| {
            let ((site, tallies), mut overall) = (&self.sites[index], Tally::default());
            tallies.iter().for_each(|tally| overall.add(tally));
            let tally = period.map_or(overall, |period| tallies[period]);
            let busyness = self.chances.busyness(index, chances[index]);
            MinedPoint {
                number: index + 1,
                place: site.place,
                probability: chances[index],
                wait_probability: tally.wait_probability_or(&overall, busyness, self.wait),
                tally,
                street: None,
                known: site.known.clone(),
            }
        };
        let ranks = (0..self.sites.len()).filter(|&index| self.sites[index].0.fares.is_rank());
        let ranks: Vec<_> = ranks.take(count / POINTS_FOR_A_RANK).collect();
        let mut chosen: Vec<_> = (0..self.sites.len()).collect();
        chosen.retain(|it| {
            chances[*it] > 0.0 || self.sites[*it].0.known.is_some() || ranks.contains(it)
        });
        let likeliest_first = |a: &usize, b: &usize| chances[*b].total_cmp(&chances[*a]);
        chosen.sort_by(likeliest_first);
        chosen.sort_by_key(|index| !ranks.contains(index));
        chosen.truncate(count);
        chosen.sort_by(likeliest_first);
        chosen.into_iter().map(point).collect()
    }

    fn is_given(&self) -> bool {
        self.known().next().is_some()
    }

    fn extent(&self) -> String {
        let within = |radius_m| format!("Within {radius_m} m of them");
        self.radius_m.map_or("In their zones".to_owned(), within)
    }

    fn shortfall(&self) -> String {
        match self.radius_m {
            None => "none lies in a zone that is on the map".to_owned(),
            Some(_) if !self.sites.is_empty() => {
                "none that lie close together were hailed in the street; try --at-points".to_owned()
            }
            Some(radius_m) => shortfall_in_circles(radius_m, self.are_ranks),
        }
    }
}
